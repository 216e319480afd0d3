"""A seeded generator of well-typed Cursive 1 programs. `program.generate` is the way in."""
