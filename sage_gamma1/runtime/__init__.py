"""Plans, limits, caches, progress, jobs and checkpoints. No mathematics, no Sage."""
