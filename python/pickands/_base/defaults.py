"""The default of each option that more than one function takes."""

#: The exponent of the weight h_k.
K = 0.4
#: The exponent of the floor n^(−γ) under the empirical copula.
GAMMA = 0.95
#: The number of evenly spaced t from which a valid shape is made.
GRID_SIZE = 101
RESAMPLES = 999
#: The probability with which an interval covers.
LEVEL = 0.95
#: The level at which a test rejects.
SIGNIFICANCE = 0.05
#: The steps without an exceedance that end a storm, in a joint model.
RUN = 3
