"""`python -m commonwatt.workflow.steps LOG MODULE.FUNCTION ARGUMENT...`: what each rule of the workflow runs.

Lines for the user go to standard output, which leaves standard error to Snakemake.
"""

import gc
import importlib
import sys
import traceback
from pathlib import Path

from commonwatt.errors import CommonwattError


def main(log: str, step: str, *arguments: str) -> int:
    module, function = step.split(".")
    try:
        summary = getattr(importlib.import_module(f"commonwatt.workflow.steps.{module}"), function)(
            *arguments
        )
    except CommonwattError as error:
        print(f"error: {error}", flush=True)
        Path(log).write_text(f"error: {error}\n", encoding="utf-8")
        return 1
    except Exception:
        Path(log).write_text(traceback.format_exc(), encoding="utf-8")
        raise
    Path(log).write_text(f"{summary or 'done'}\n", encoding="utf-8")
    return 0


if __name__ == "__main__":
    # Pyomo makes many small objects; at the default threshold, collecting them takes a third of the time.
    gc.set_threshold(200_000, 5, 10)
    sys.exit(main(*sys.argv[1:]))
