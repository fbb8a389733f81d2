# Writes a random QDIMACS formula with gates, as encoders of real problems do.
#
#   awk -v seed=1 -v tightness=100 -f random-gates.awk
#
# The seed also picks the shape. The number of constraints grows with tightness.

function below(bound) { return int(rand() * bound) }
function signed(variable) { return below(2) ? variable : -variable }
function earlier() { return signed(1 + below(count)) }
function emit(literals) { clauses[++clause_count] = literals " 0" }

# Defines the next variable, always or only under a condition, in one direction or in both.
function gate(    g, a, b, c, kind, guard, both) {
    a = earlier(); b = earlier(); c = earlier()
    guard = below(8) ? "" : earlier() " "
    g = signed(++count); kind = below(5); both = below(4)
    if (kind == 0) c = -b
    if (kind <= 1) {
        emit(guard (-g) " " (-a) " " b); emit(guard (-g) " " a " " c)
        if (both) { emit(guard g " " (-a) " " (-b)); emit(guard g " " a " " (-c)) }
    } else {
        if (kind == 2) b = a
        emit(guard (-g) " " a); emit(guard (-g) " " b)
        if (both) emit(guard g " " (-a) " " (-b))
    }
}

BEGIN {
    srand(seed)
    blocks = 2 + below(6); width = 3 + int(40 / blocks); gates = below(3) * width
    for (block = blocks - 1; block >= 0; block--) {
        first = count + 1; count += 1 + below(width) + (block % 2 ? 0 : int(width / 2))
        if (block % 2 == 0) {
            for (variable = first; variable <= count; variable++) free[free_count++] = variable
            for (made = 0; made < (block ? gates / 4 : gates); made++) gate()
        }
        line = block % 2 ? "a" : "e"
        for (variable = first; variable <= count; variable++) line = line " " variable
        prefix = prefix line " 0\n"
    }
    for (made = 0; made < free_count * tightness / 100; made++) {
        line = signed(free[below(free_count)]) " " signed(free[below(free_count)])
        for (extra = 2 + below(2); extra > 0; extra--) line = line " " earlier()
        emit(line)
    }
    printf "p cnf %d %d\n%s", count, clause_count, prefix
    for (made = 1; made <= clause_count; made++) print clauses[made]
}
