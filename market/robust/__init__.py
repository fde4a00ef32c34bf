"""The integrated design under wind errors: chance constraints as a transformation of its compiled program."""
