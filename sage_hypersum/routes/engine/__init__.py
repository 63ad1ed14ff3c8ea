"""What the routes share: one run of the algorithms on a sum, and the search for its formula."""
