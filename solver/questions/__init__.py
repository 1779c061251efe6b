"""The best K, what if, max-marginals and conflicts. docs/questions.md has the methods."""
