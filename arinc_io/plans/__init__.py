"""Flight-plan formats: a module for each, and one table of them all."""
