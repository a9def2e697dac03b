name: priority-first
