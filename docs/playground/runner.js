// One run at a time in the worker. A computation cannot be interrupted, so to stop is to start a new worker.

const MOST_RESULTS = 1000;

export class Runner {
  // `onChange` is told when `status` or `isRunning` may have changed, and `onFaults` where the script failed.
  constructor(results, onChange, onFaults) {
    Object.assign(this, { results, onChange, onFaults, run: null, lastTime: null });
    this.startWorker();
  }

  startWorker() {
    this.worker?.terminate();
    const worker = new Worker("worker.js", { type: "module" });
    // A worker that was ended may still have messages on their way.
    worker.onmessage = ({ data }) => worker === this.worker && this.receive(data);
    worker.onerror = () => worker === this.worker && this.receive({ broken: "worker.js could not be started" });
    this.worker = worker;
    this.state = "loading";
  }

  get isRunning() {
    return this.run !== null;
  }

  get status() {
    if (this.state === "broken") return "Not loaded";
    if (this.state === "loading") return "Loading zhdsl…";
    if (!this.run) return this.lastTime === null ? "Ready" : `Done in ${this.lastTime.toFixed(1)} s`;
    return `${this.seconds().toFixed(0)} s, line ${this.run.line}: ${this.run.stage || "computing"}`;
  }

  seconds() {
    return (performance.now() - this.run.began) / 1000;
  }

  start(script) {
    if (this.run || this.state === "broken") this.startWorker();
    this.results.clear();
    this.run = { script, began: performance.now(), line: 1, stage: "", partials: new Map(), faults: [] };
    this.onFaults(script, []);
    this.worker.postMessage(script);
    this.onChange();
  }

  stop(words = "Stopped.") {
    if (!this.run) return;
    for (const partial of [...this.run.partials.values()].reverse()) this.results.result(partial);
    this.results.notice(words, this.state === "ready" ? this.run.line : 0);
    this.run = this.lastTime = null;
    this.startWorker();
    this.onChange();
  }

  receive(message) {
    const [[kind, content]] = Object.entries(message);
    if (kind === "ready") {
      this.state = "ready";
      if (this.run) this.run.began = performance.now();
    } else if (kind === "broken") {
      this.state = "broken";
      this.run = null;
      this.results.notice(`zhdsl could not be loaded (${content}). Check the connection, and press Run to try again.`);
    } else if (kind === "crashed") {
      this.stop("Undecided, because the browser ended the computation, most likely for lack of memory or stack.");
    } else if (kind === "done") {
      this.lastTime = this.seconds();
      this.run = null;
    } else {
      this.follow(kind, content);
      // These come by the thousand, and the page's clock shows them soon enough.
      if (kind === "stage") return;
    }
    this.onChange();
  }

  follow(kind, content) {
    const { run, results } = this;
    if (kind === "statement") Object.assign(run, { line: content, partials: new Map() });
    else if (kind === "stage") run.stage = content;
    else if (kind === "partial") run.partials.set(content.kind, content);
    else if (kind === "file") results.file(content, run.line);
    else if (kind === "result") {
      run.partials.delete(content.kind);
      results.result(content);
    } else {
      results[kind](content);
      const { from, to, message } = content;
      if (from !== undefined) run.faults.push({ from, to, message, severity: kind === "error" ? "error" : "warning" });
      this.onFaults(run.script, run.faults);
    }
    if (results.count > MOST_RESULTS) this.stop(`Stopped, because the page shows at most ${MOST_RESULTS} results.`);
  }
}
