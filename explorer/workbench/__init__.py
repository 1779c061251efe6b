"""All the state of one explorer: actions go in, and pictures come out. It imports no host, and needs no thread."""
