"""Oil uplifts and the results of tasks in; out come each engine's consumption and each task's evidence."""
