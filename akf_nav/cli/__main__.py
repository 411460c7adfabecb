from akf_nav.cli.main import main

raise SystemExit(main())
