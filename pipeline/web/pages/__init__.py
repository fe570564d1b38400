"""The routes. Each says with `allow` who may use it; one that does not is closed to all."""
