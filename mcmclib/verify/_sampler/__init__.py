"""`verify.sampler`: the test that needs only a step, a log density and a start.

In the order of their use:

- `subject` calls the user's two functions, and `space` learns what kind of states they take;
- `exploration` finds the target's mass, and `envelope` fits a law to it;
- `tours` starts the step from exact draws of a known law, which a right step must give back;
- `evidence` measures how far it fails to, and `trial` decides;
- `mechanism` and `causes` name the mistake, and `picture` draws it.
"""
