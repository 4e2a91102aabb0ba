from fatjax._cli.main import main

raise SystemExit(main())
