"""Questions about a model's answer: the best K, what if, max-marginals and conflicts. docs/questions.md has the methods."""
