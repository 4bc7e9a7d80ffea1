"""`python -m commonwatt` is the `commonwatt` command."""

import sys

from commonwatt.cli import main

sys.exit(main())
