"""The walk over setup patterns, each priced by an LP."""
