"""Other ways to write an answer, of which the shortest is taken: real, in plain constants, with parts collected."""
