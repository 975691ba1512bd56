from zhdsl.shell.cli import main

raise SystemExit(main())
