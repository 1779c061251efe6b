"""What all the families share: decoding, archives, numbers, and the one reader of tables."""
