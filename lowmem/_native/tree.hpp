// Enumerates the lattice points that may lie in a cube, one coefficient a level.
#pragma once

#include <functional>
#include <memory>
#include <tuple>

#include "dispatch.hpp"
#include "matrix.hpp"

namespace lowmem {

// direction, pulls, length, least and most coefficient, Hölder margin, frozen (coordinate, limit)s.
// The first level adds the offset, with the coefficient 1. The last adds nothing: a node is a leaf
// if it has a child there.
using LevelPlan = std::tuple<Vector, Vector, double, double, double, double,
                             std::vector<std::pair<size_t, double>>>;

// Once so many basis rows have coefficients, a hash of them deals each node to one of so many
// shares. A unit is one share at each gate. No rounding enters, so it is the same on every machine.
using Gate = std::pair<size_t, uint64_t>;
using Units = std::pair<uint64_t, uint64_t>;

class Tree {
public:
    using Emit = std::function<void(const std::vector<int64_t>& coefficients)>;

    virtual ~Tree() = default;
    virtual size_t bytes() const = 0;
    virtual size_t search_bytes() const = 0;
    virtual size_t sample_bytes(size_t population) const = 0;

    // `squares` bounds the squared length at each level.
    virtual void search(const Vector& squares, const std::vector<Gate>& gates, Units units,
                        Pulse& pulse, const Emit& emit) const = 0;
    // The number of nodes that each basis row yields, estimated by following a random few.
    virtual Vector sample(const Vector& squares, size_t population, uint64_t seed,
                          Pulse& pulse) const = 0;
};

// If `halved`, one of each point and its negation will do.
std::unique_ptr<Tree> make_tree(const std::vector<LevelPlan>& levels, bool halved, bool single,
                                const Kernel& kernel);

}  // namespace lowmem
