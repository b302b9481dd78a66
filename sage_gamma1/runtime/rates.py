"""
What one unit of each kind of work costs: bytes where the name says so, and otherwise seconds.

The function that uses a rate says how many units a call has. ``python -m benchmarks.calibrate``
measures the rates, and rewrites this table.
"""

# Python's own work
ARGUMENT = 1e-6  # an entry of a list that the user gives
ARGUMENT_BYTES = 50
DOT = 3e-5  # a point of a plot
DOT_BYTES = 500
BAR = 3e-3  # a bar of a plot
BIG_PRODUCT_BIT = 1e-8  # a bit of a product or power of Python's integers, at a million bits
SIEVE = 1e-11  # exp(sqrt(log n log log n)), to factor n

# The curve
ORBIT = 1e-6  # a unit of the level, to label the orbits
ORBIT_BYTES = 300
ORDER = 1e-5  # a unit of the level, for the orders of one product
ORDER_TERM = 1e-8  # a value of B_2
SAGE_CUSP = 1e-7  # a pair of cusps that Sage compares
MATRIX_ENTRY = 1e-6  # an entry of a matrix that goes to Sage
MATRIX_ENTRY_BYTES = 150

# Lattices of dimension m
DETERMINANT = 1.5e-8  # m^3, for small m
INVARIANTS = 1.5e-8  # m^3, for small m
INVERSE = 4e-9  # m^4
SOLVE = 1.5e-8  # m^3, for small m
ELIMINATION_BYTES = 400  # m^2, for any of those
LLL = 1.1e-7  # m^3, for small m
LLL_BYTES = 1200  # m^2
HERMITE = 2e-5  # m^2, of the lattice of units
SMITH = 4e-10  # m^5, for Sage's form with transformations, at a prime level
COORDINATES = 1e-10  # the same for PARI's
SMITH_BYTES = 10  # m^3
POLYTOPE = 2e-6  # m^3
POLYTOPE_BYTES = 50  # m^3
CLASS = 1e-5  # a divisor class in a list
CLASS_BYTES = 400

# The recursion
RING_ROW = 2e-8
RING_ENTRY = 8e-10
RING_ENTRY_CACHED = 3e-10  # where all rows fit in the processor's cache
RING_ROW_PYTHON = 1.5e-5
RING_ENTRY_PYTHON = 8e-9
FRESH_BYTE = 3e-10  # memory that is touched for the first time
TABLE_ROW = 1e-5
TABLE_BYTE = 6e-10
WALK = 1e-7  # a solution from the table
WALK_PYTHON = 3e-5
BRANCH = 3e-6  # a value that ranking passes over
INTERPOLATION = 3e-7  # a count, for each orbit
INTERPOLATION_BYTES = 500

# Residues
PRODUCT_AVX512 = 1e-10  # a modular multiplication, with its share of the overhead
PRODUCT_AVX2 = 1.8e-10
PRODUCT_PORTABLE = 8e-10
PRODUCT_PYTHON = 3e-6
MULTIPLE_POLE = 1.2e-8  # a character with one, for each orbit
SCATTER = 8e-9  # a character that goes to the bucket of its root of unity
FAMILY = 3e-4  # a call of the kernel
BUCKET = 1e-8  # an entry of its result
LAYOUT = 0.02  # the families of a problem
REMAINDERS = 1e-8  # a pair of primes, in the Chinese remainder theorem
FOURIER = 2.5e-6  # a bucket, for each prime
FOURIER_BYTES = 120
HUGE_WEIGHT = 4e-12  # the square of the bits of a count

# The search
NODE = 5e-8
NODE_CUBE = 1e-10  # a node, for each n^3
NODE_CUBE_PORTABLE = 1.6e-10
NODE_PYTHON = 5e-4
LEAF_PYTHON = 3e-6
FOUND = 1e-7  # a solution that is kept
SORTED = 2e-6  # one that is kept and sorted

# The other counts
BINOMIAL = 6e-7
CHARACTER_ROW = 3e-6
CHARACTER = 5e-9  # a term in words
CHARACTER_LARGE = 1e-7  # a term in Python's integers
NORMALIZ_START = 0.1
NORMALIZ_PROJECTION = 1e-9  # 4^m
NORMALIZ_POINT = 5e-7
NORMALIZ_VOLUME = 1e-4  # the volume to the power 0.45

# Quasipolynomials
PERIODIC_ENTRY = 2e-7  # a word of a table, in a sum or product
PERIODIC_PAIR = 1e-5  # two tables
PERIODIC_ENTRY_BYTES = 100
GENERATING_TERM = 2e-5
GENERATING_TERM_BYTES = 2000

# Members
MEMBER = 3e-5  # a product in a list
MEMBER_BYTES = 700
MEMBER_EXPONENT_BYTES = 10  # a unit of the level
EXPONENT_ENTRY = 5e-9  # an entry of an array of exponents
EXPONENT_ENTRY_BYTES = 24
UNRANKED = 1e-4  # a product from its orders alone
PERMUTED_ORDER = 1e-7  # an order, under one diamond operator
BASIS_WORD = 1e-7  # 32 bits of a coefficient in the expansion of a basis
BASIS_WORD_BYTES = 20
BASIS_BYTES = 400  # the square of Sturm's bound

# Products and sums
EXPONENT = 2e-6  # an entry in a period of exponents
EXPONENT_BYTES = 100
TERM_PAIR = 5e-7  # two terms that are multiplied, for each of 20 + level units
TERM_BYTES = 20  # a term, for each of those units

# Expansions
SERIES_TERM = 1.5e-4  # a term of a sum, however short its expansion
SERIES_WORD = 1e-7  # 32 bits in a product of polynomials
SERIES_WORD_BYTES = 120
SPARSE_CALL = 1e-4
SPARSE_COEFFICIENT = 5e-9
SPARSE_TERM = 5e-11  # a coefficient, for each term of the theta series
SPARSE_LIFT = 1e-7  # a coefficient that goes to FLINT
SPARSE_CHECK = 6e-7  # one that is confirmed there too
SPARSE_BYTES = 100
SAGE_COEFFICIENT = 8e-8  # a place in the series that is returned
SAGE_COEFFICIENT_BYTES = 40
LISTED_COEFFICIENT = 2e-6  # one that is taken out of its polynomial
BATCH_TERM = 1e-8  # a pair of coefficients of a member, modulo a small prime
CUSP_COEFFICIENT = 5e-5
CUSP_WORD = 3e-7  # 32 bits of a coefficient over a cyclotomic field, at each halving
CUSP_WORD_BYTES = 200
CUSP_FACTOR = 1e-8  # a factor of the leading coefficient, for each level^2
THETA_BIT = 1e-8  # the bits of a value to the power 1.6
THETA_BIT_BYTES = 100

# Spaces of Sage and PARI
PARI_SPACE = 1e-6  # a coefficient, for each dimension^2
SAGE_SPACE = 1e-4  # dimension^3
SPACE_BYTES = 50
SAGE_FORM = 3e-6  # the square of the precision of a cusp form
WEIGHT_ONE = 1e-6  # level^3, for the dimension in weight 1

# Proofs and relations
CUSP_BOUND = 5e-6  # an order of one factor at one cusp
TERM_BOUND = 3e-4  # the level of a term
ECHELON_ENTRY = 1e-6
ECHELON_STEP = 3e-10  # an entry, for each rank^2
ECHELON_BYTES = 30  # an entry, for each unit of the rank
RELATION_ENTRY = 3e-7
RELATION_ENTRY_BYTES = 30
LOGARITHM_WORD = 4e-7  # 32 bits of a logarithmic derivative
LOGARITHM_WORD_BYTES = 50
DIVISOR_SUM = 4e-6  # an exponent, for each doubling of their number
