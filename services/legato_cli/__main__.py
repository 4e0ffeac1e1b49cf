import sys

from legato_cli.main import main

sys.exit(main())
