"""
What one unit of each kind of work costs: bytes where the name says so, and otherwise seconds.

The function that uses a rate says how many units a call has. ``python -m benchmarks.calibrate``
measures the rates, and rewrites this table.
"""

# Python's own work
ARGUMENT = 1e-6  # an entry of a list that the user gives
ARGUMENT_BYTES = 50
DOT = 1.2e-05  # a point of a plot
DOT_BYTES = 500
BAR = 0.00028  # a bar of a plot
BIG_PRODUCT_BIT = 2.5e-08  # a bit of a product or power of Python's integers, at a million bits
SIEVE = 1e-11  # exp(sqrt(log n log log n)), to factor n

# The curve
ORBIT = 7.2e-07  # a unit of the level, to label the orbits
ORBIT_BYTES = 100
ORDER = 3.3e-06  # a unit of the level, for the orders of one product
ORDER_TERM = 1.3e-08  # a value of B_2
SAGE_CUSP = 2.7e-08  # a pair of cusps that Sage compares
CUSP = 3e-6  # a cusp of X_1(N), to label them all
SYMBOL = 2e-5  # a symbol of a level, under one diamond operator
SYMBOL_PAIR = 1e-7  # two classes of them, to find the products that it fixes
SYMBOL_PAIR_BYTES = 50
MATRIX_ENTRY = 1e-6  # an entry of a matrix that goes to Sage
MATRIX_ENTRY_BYTES = 47

# Lattices of dimension m
DETERMINANT = 8.6e-09  # m^3, for small m
INVARIANTS = 8.6e-09  # m^3, for small m
INVERSE = 4e-9  # m^4
SOLVE = 3.8e-09  # m^3, for small m
ELIMINATION_BYTES = 200  # m^2, for any of those
LLL = 5.2e-08  # m^3, for small m
LLL_BYTES = 900  # m^2
HERMITE = 1.2e-05  # m^2, of the lattice of units
SMITH = 1.4e-10  # m^5, for Sage's form with transformations, at a prime level
COORDINATES = 2.7e-11  # the same for PARI's
MODULAR_SMITH = 5e-10  # m^4, for a form modulo the exponent
SMITH_BYTES = 10  # m^3
POLYTOPE = 8e-07  # m^3
POLYTOPE_BYTES = 50  # m^3
POLYTOPE_POINT = 6e-4  # a member that is placed in it
DIVISOR_LLL = 2e-7  # m^3, for the divisors of the units
SHORT_SUM = 3e-8  # an entry of a sum of two divisors, over all rounds of the sieve
SHORT_NODE = 2.7e-7  # an orbit, for each node in the enumeration of short units
CLASS = 6.7e-06  # a divisor class in a list
CLASS_BYTES = 400

# The recursion
RING_ROW = 4.4e-08
RING_ENTRY = 1.7e-09
RING_ENTRY_CACHED = 3e-10  # where all rows fit in the processor's cache
RING_ROW_PYTHON = 1.5e-5
RING_ENTRY_PYTHON = 2.3e-08
FRESH_BYTE = 3e-10  # memory that is touched for the first time
TABLE_ROW = 1e-5
TABLE_BYTE = 2.5e-09
WALK = 2.3e-07  # a solution from the table
WALK_PYTHON = 1.5e-05
BRANCH = 1.5e-06  # a value that ranking passes over
INTERPOLATION = 3e-7  # a count, for each orbit
INTERPOLATION_BYTES = 500

# The trellis
STAGE = 1.2e-3  # an orbit, to lay it out
LINK = 3e-8  # an orbit at one degree
EDGE_CACHED = 5.5e-9  # where the lines of an orbit fit in the processor's nearer cache
EDGE = 6.5e-9  # in its farther one
EDGE_IN_MEMORY = 2.8e-8
LINK_PYTHON = 3e-5
EDGE_PYTHON = 1.5e-7

# Residues
PRODUCT_AVX512 = 2.1e-10  # a modular multiplication, with its share of the overhead
PRODUCT_AVX2 = 3e-10
PRODUCT_PORTABLE = 5.8e-10
PRODUCT_WORD = 1e-09  # without fused vectors, or with a prime too large for them
PRODUCT_PYTHON = 4.4e-06
MULTIPLE_POLE = 4e-09  # a character with one, for each orbit, beside its multiplications
SCATTER = 8e-9  # a character that goes to the bucket of its root of unity
FAMILY = 0.00078  # a call of the kernel
BUCKET = 1e-8  # an entry of its result
LAYOUT = 0.045  # the families of a problem
ORBIT_SET = 3e-4  # a set of orbits, to find the subgroup that it generates
QUOTIENT = 1e-5  # n^2, for the family of that subgroup
CLOSED_SET = 1e-4  # a set of orbits, in the search for the deepest poles
CLOSED_SET_BYTES = 100
REMAINDERS = 1e-8  # a pair of primes, in the Chinese remainder theorem
FOURIER = 2.5e-6  # a bucket, for each prime
FOURIER_BYTES = 120
HUGE_WEIGHT = 4e-12  # the square of the bits of a count

# The search
SEARCH_BASIS = 2e-10  # n^5, to build a basis and its box
NODE = 1.5e-7  # at the least
SEARCH_CALL = 1.5e-4  # to set up the kernel
SEARCH_WORK = 1.1e-10  # a unit of the work that the kernel counts
SEARCH_WORK_PORTABLE = 1.8e-10
SEARCH_WORK_PYTHON = 5e-6
FOUND = 1e-7  # a solution that is kept
SORTED = 4e-6  # one that is kept and sorted

# The other counts
BINOMIAL = 6e-7
CHARACTER_ROW = 2.2e-06
CHARACTER = 1.5e-08  # a term in words
CHARACTER_LARGE = 1e-7  # a term in Python's integers
NORMALIZ_START = 0.1
NORMALIZ_PROJECTION = 1e-9  # 4^m
NORMALIZ_POINT = 5e-7
NORMALIZ_VOLUME = 1e-4  # the volume to the power 0.45

# Irreducible members
FREE_VECTOR = 1e-6  # a vector on half of the orbits
FREE_VECTOR_BYTES = 200
FREE_PAIR = 1e-7  # two of those
LIST = 0.02  # the plan for the solutions of one weight
SIFTED = 5e-9  # an entry of a solution that is tested
DIVISOR_NODE = 2e-7  # n^2, for a unit of the width of the search in a box
DIVISOR_NODE_BYTES = 100  # n, for the same

# Quasipolynomials
PERIODIC_ENTRY = 2e-7  # a word of a table, in a sum or product
PERIODIC_PAIR = 2.2e-05  # two tables
PERIODIC_ENTRY_BYTES = 100
PRINTED_ENTRY = 2e-5  # an entry of a table, as text or LaTeX
GENERATING_TERM = 5e-6
GENERATING_TERM_BYTES = 500

# Members
MEMBER = 3e-5  # a product in a list
MEMBER_BYTES = 700
MEMBER_EXPONENT_BYTES = 10  # a unit of the level
KLEIN_MEMBER = 6e-5  # a unit of the level, for a product with roots of unity inside
KLEIN_MEMBER_BYTES = 150
EXPONENT_ENTRY = 5e-9  # an entry of an array of exponents
EXPONENT_ENTRY_BYTES = 8.6
UNRANKED = 1e-4  # a product from its orders alone
PERMUTED_ORDER = 6.1e-08  # an order, under one diamond operator
BASIS_WORD = 3.4e-07  # 32 bits of a coefficient in the expansion of a basis
BASIS_WORD_BYTES = 8.5
BASIS_BYTES = 400  # the square of Sturm's bound

# Products and sums
EXPONENT = 3.2e-07  # an entry in a period of exponents
EXPONENT_BYTES = 40
TERM_PAIR = 5e-7  # two terms that are multiplied, for each of 20 + level units
TERM_BYTES = 20  # a term, for each of those units

# Expansions
SERIES_TERM = 0.0001  # a term of a sum, however short its expansion
SERIES_WORD = 7.4e-08  # 32 bits in a product of polynomials
SERIES_WORD_BYTES = 120
SPARSE_CALL = 1e-4
SPARSE_COEFFICIENT = 8e-9  # one of a quotient by a theta series
SPARSE_BYTE = 2e-11  # a byte of a series, for each term of the theta series
SPARSE_LIFT = 1e-7  # a coefficient that goes to FLINT
SPARSE_BYTES = 40
BIT_COEFFICIENT = 4e-7  # one modulo 2 that goes to NTL
BIT_INVERSE = 8e-6  # one that is inverted there
SAGE_COEFFICIENT = 4.7e-07  # a place in a series with fractional exponents
SAGE_COEFFICIENT_BYTES = 74
LISTED_COEFFICIENT = 2e-6  # one that is taken out of its polynomial
BATCH_TERM = 5e-09  # a pair of coefficients of a member, modulo a small prime
PLACED_COEFFICIENT = 2.5e-7  # a coefficient of a member, modulo a large one
PLACED_TERM = 8e-10  # a pair of those
CUSP_COEFFICIENT = 7.7e-05
CUSP_WORD = 4.2e-07  # 32 bits of a coefficient over a cyclotomic field, at each halving
CUSP_WORD_BYTES = 200
CUSP_FACTOR = 2.3e-08  # a factor of the leading coefficient, for each level^2
FIELD_ELEMENT = 6e-6  # a coefficient in a number field that is made, scaled and added
FIELD_ELEMENT_BYTES = 400
FIELD_WORD = 2e-7  # 32 bits in a product of series there, times the degree to the power 0.6
THETA_BIT = 1.6e-09  # the bits of a value to the power 1.6
THETA_BIT_BYTES = 100

FRACTION = 2e-7  # one of the circle method, for each theta series and for three more
BESSEL = 1.5e-4  # a Bessel function at a low precision, with its sum of roots of unity
BESSEL_BIT = 2e-10  # the square of the bits of the first one
PARTITION = 1e-8  # sqrt(n) times the square of its bits, for FLINT's p(n)

FORM_PARTS = 5e-3  # a dimension of the space in which a form is taken apart
LAMBERT_WORD = 7e-8  # a word of a coefficient of a Lambert series, at each doubling
LATTICE_POINT = 4e-9  # a vector that a theta series counts
POINT_VALUE = 1e-4  # a value of a term, or a coefficient of a series that is summed
FIELD_PRODUCT = 3e-7  # a product in a cyclotomic field, for each unit of its degree
CUSP_PAIR = 1e-5  # two coefficients of series at a cusp that are multiplied
SLASH = 5e-4  # an Eisenstein series under a matrix, however few its terms
SLASH_TERM = 5e-6  # a root of unity in a coefficient of a form under a matrix
SLASH_TERM_BYTES = 500
SLASH_ENTRY = 3e-7  # a coordinate of a vector of a dual lattice
SLASH_ENTRY_BYTES = 70
PAIR_WORD = 5e-8  # 32 bits in a product of two Eisenstein series
PAIR_BYTES = 32  # a coefficient of one of them
PAIR_SOLVE = 1e-8  # 32 bits of a matrix of those, for each row and each doubling

# Spaces of Sage and PARI
PARI_SPACE = 1.6e-05  # a coefficient of a basis
PARI_SPACE_BYTES = 800
SAGE_SPACE = 1e-4  # dimension^3
SAGE_SPACE_BYTES = 2000
SAGE_FORM = 1e-4  # a coefficient, for each modular symbol
WEIGHT_ONE = 5.6e-07  # level^3, for the dimension in weight 1

# Proofs and relations
CUSP_BOUND = 7e-6  # a unit of the level, for each order that an atom needs at a cusp
ECHELON_ENTRY = 6.6e-07
ECHELON_STEP = 7.1e-11  # an entry, for each rank^2
ECHELON_BYTES = 30  # an entry, for each unit of the rank
RESIDUE_ROW = 1e-4  # a row that raises the rank modulo a prime
RESIDUE_ENTRY = 1e-7
RESIDUE_STEP = 1e-10  # an entry, for each unit of the rank
RESIDUE_ENTRY_BYTES = 30
PACKED_PRODUCT = 2e-5  # two series modulo a prime
PACKED_WORD = 2e-8  # their length to the power 1.3
MONOMIAL = 3e-5  # one in a box, to find its class
RELATION_ENTRY = 3e-7
RELATION_ENTRY_BYTES = 30
CHOSEN = 2e-7  # an operation in the choice of products for a sum
CHOSEN_BYTES = 100  # the square of the length
LOGARITHM_WORD = 4e-7  # 32 bits of a logarithmic derivative
LOGARITHM_WORD_BYTES = 50
DIVISOR_SUM = 1.9e-06  # an exponent, for each doubling of their number
