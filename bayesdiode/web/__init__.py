"""The page of `bayesdiode serve`."""
