"""The workbook's commands; see python run.py --help.

Even Python 2 can read this file, so that it can say which Python is needed.
"""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            "The workbook needs Python 3.11 to 3.15, and this is " + sys.version.split()[0] + ". "
            "Try python3 run.py, or get a newer one from https://www.python.org/downloads/."
        )
    from tools.launcher import main

    sys.exit(main(sys.argv[1:]))
