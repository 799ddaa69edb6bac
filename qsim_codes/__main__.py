"""``python -m qsim_codes`` is the ``qsim-codes`` command."""

from qsim_codes.cli._app import main

if __name__ == "__main__":
    main()
