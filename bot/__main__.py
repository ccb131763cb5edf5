"""The `teller` command's entry point."""

import gc


def main() -> None:
    # Imported code is never garbage, and looking for some in it would slow the start and every later collection.
    gc.disable()
    from bot import cli

    gc.freeze()
    gc.set_threshold(10_000)
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
