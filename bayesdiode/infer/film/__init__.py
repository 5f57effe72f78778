"""Films: the mechanisms that act, each with its own dependence on the temperature, in one fit of all the curves."""
