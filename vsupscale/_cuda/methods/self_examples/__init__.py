"""SelfExamples, as in cython_src/methods/self_examples/."""
