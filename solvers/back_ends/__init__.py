"""The libraries that solve linear and integer programs, and how each is held to our clock."""
