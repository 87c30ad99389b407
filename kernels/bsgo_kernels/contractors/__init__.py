"""Steps that shrink a box. Each returns False only when it proves the box empty."""
