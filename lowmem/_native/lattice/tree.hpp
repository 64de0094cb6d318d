// Enumerates the lattice points that may lie in a cube, one coefficient a level.
#pragma once

#include <functional>
#include <memory>
#include <tuple>

#include "common/dispatch.hpp"
#include "lattice/matrix.hpp"

namespace lowmem {

// direction, centre weights, length, least and most coefficient, Hölder margin, fixed (coordinate,
// limit)s. The first level adds the offset, with the coefficient 1. The last adds nothing: a node
// is a leaf if it has a child there.
using LevelSpec = std::tuple<Vector, Vector, double, double, double, double,
                             std::vector<std::pair<size_t, double>>>;

// Once so many basis rows have coefficients, a hash of them deals each node to one of so many
// shares. A unit is one share at each split. No rounding enters, so it is the same on every
// machine.
using Split = std::pair<size_t, uint64_t>;
using Units = std::pair<uint64_t, uint64_t>;

class Tree {
public:
    using Emit = std::function<void(const std::vector<int64_t>& coefficients)>;

    virtual ~Tree() = default;
    virtual size_t bytes() const = 0;
    virtual size_t search_bytes() const = 0;
    virtual size_t sample_bytes(size_t population) const = 0;

    // `squares` bounds the squared length at each level.
    virtual void search(const Vector& squares, const std::vector<Split>& splits, Units units,
                        Ticker& ticker, const Emit& emit) const = 0;
    // The number of nodes that each basis row yields, estimated by following a random few.
    virtual Vector sample(const Vector& squares, size_t population, uint64_t seed,
                          Ticker& ticker) const = 0;
};

// If `halved`, one of each point and its negation will do.
std::unique_ptr<Tree> make_tree(const std::vector<LevelSpec>& levels, bool halved, bool single,
                                const Kernel& kernel);

}  // namespace lowmem
