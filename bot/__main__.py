"""The `teller` command's entry point."""

import gc
import os
import sys


def main() -> None:
    if os.name == "nt":  # Before the imports, some of which Windows lacks.
        sys.exit("Teller runs on Linux and macOS. On Windows, run `wsl --install`, and set Teller up inside WSL.")
    # Imported code is never garbage, and looking for some in it would slow the start and every later collection.
    gc.disable()
    try:
        from bot import cli
    except KeyboardInterrupt:
        raise SystemExit(130) from None

    gc.freeze()
    gc.set_threshold(10_000)
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
