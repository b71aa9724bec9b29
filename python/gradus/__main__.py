"""`python -m gradus` is the `gradus` command."""

from gradus._command import main

if __name__ == "__main__":
    main()
