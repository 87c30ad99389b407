"""Branch and bound within one slice, and the steps that each method applies to a node."""
