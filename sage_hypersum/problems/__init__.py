"""Each kind of question, from the reading of its input to the writing of its answer."""
