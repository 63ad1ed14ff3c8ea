"""An answer as a book would print it, in place of the one that the engine has written."""
