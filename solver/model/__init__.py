"""The model, and the ways to make one.

The builders (`tables`, `dictionaries`, `dimod_objects`, `networks`, `quadratic`, `pairs`) check their input and return
`Parts`, from which `Model` is made. `scale` and `conditioning` measure a model's numbers and rewrite them for the
solver.
"""
