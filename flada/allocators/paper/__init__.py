"""The paper's allocators."""
