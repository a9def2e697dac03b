"""A rough model of a floor, in which moving one AP is judged in a fraction of a millisecond.

It only proposes plans. What they are worth is measured with the scenario's own allocator.
"""
