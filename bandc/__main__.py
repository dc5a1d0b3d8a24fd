"""``python -m bandc`` is the ``bandc`` command."""

from bandc.cli import main

if __name__ == "__main__":
    main()
