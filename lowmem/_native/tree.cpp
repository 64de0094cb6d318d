#include "tree.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "buffer.hpp"
#include "xxh3.hpp"

namespace lowmem {
namespace {

// A bound must not tighten when it loses digits.
template <class Real>
Real rounded_up(double bound) {
    return std::nextafter(static_cast<Real>(bound), std::numeric_limits<Real>::infinity());
}

// Blocks that lie one after another, seen as numbered nodes.
template <class Real>
struct Nodes {
    Real* data;
    size_t lanes, fields;

    Real* block(size_t number) const { return data + number * lanes * fields; }
    Real& at(size_t node, size_t field) const {
        return block(node / lanes)[field * lanes + node % lanes];
    }
    double children(size_t node) const { return std::max<double>(at(node, kChildren), 0); }
};

template <class Real>
class TreeIn final : public Tree {
public:
    TreeIn(const std::vector<LevelPlan>& plans, bool halved, const TreeLoops<Real>& loops)
        : loops_(loops),
          dimension_(std::get<0>(plans.at(0)).size()),
          rank_(plans.size() - 2),
          numbers_(plans.size() * (dimension_ + plans.size())),
          frozen_(dimension_) {
        Real* free_number = numbers_.begin();
        Frozen<Real>* free_frozen = frozen_.begin();
        auto kept = [&](const Vector& vector) {
            return std::exchange(free_number, std::copy(vector.begin(), vector.end(), free_number));
        };
        for (const auto& [direction, pulls, length, least, most, holder, frozen] : plans) {
            levels_.push_back({levels_.size(), dimension_, kept(direction), kept(pulls),
                               Real(length), 0, rounded_up<Real>(holder), Real(least), Real(most),
                               free_frozen, frozen.size(), halved});
            for (auto [coordinate, limit] : frozen)
                *free_frozen++ = {coordinate, rounded_up<Real>(limit)};
        }
    }

    size_t bytes() const override {
        return numbers_.bytes() + frozen_.bytes() + levels_.capacity() * sizeof(Level<Real>);
    }

    size_t search_bytes() const override {
        return floor_numbers() * sizeof(Real) +
               levels_.size() * (sizeof(Floor<Real>) + sizeof(Level<Real>));
    }

    size_t sample_bytes(size_t population) const override {
        return (2 * generation_numbers(population) + generation_numbers(1)) * sizeof(Real);
    }

    void search(const Vector& squares, const std::vector<Gate>& gates, Units units, Pulse& pulse,
                const Emit& emit) const override {
        Search search{*this, bounded_by(squares), gates, units, pulse, emit, {}};
        Buffer<Real> memory(floor_numbers());
        Real* unused = memory.begin();
        search.floors.resize(levels_.size());
        for (size_t depth = 0; depth < levels_.size(); ++depth)
            for (Real*& block : search.floors[depth].blocks)
                block = std::exchange(unused, unused + fields(depth) * loops_.lanes);
        list_offset(search.floors[0]);
        for (size_t depth = 0; depth <= rank_; ++depth)
            if (search.floors[depth].waiting) search.descend(depth);
    }

    Vector sample(const Vector& squares, size_t population, uint64_t seed,
                  Pulse& pulse) const override {
        const std::vector<Level<Real>> levels = bounded_by(squares);
        const size_t lanes = loops_.lanes, numbers = generation_numbers(population);
        Buffer<Real> memory(2 * numbers + generation_numbers(1));
        Nodes<Real> parents{&memory[0], lanes, fields(rank_ + 1)}, children = parents,
                                                                   picked = parents;
        children.data += numbers;
        picked.data += 2 * numbers;
        Floor<Real> floor{{picked.data, picked.data}};
        list_offset(floor);
        size_t living = loops_.bear(levels[0], levels[1], floor, parents.data);

        Vector counts(rank_);
        double weight = 1;
        for (size_t depth = 1; depth <= rank_ && living; ++depth) {
            double total = 0;
            for (size_t node = 0; node < living; ++node) total += parents.children(node);
            counts[depth - 1] = std::min(weight * total, 1e250);
            // Evenly spaced children from a random start vary less than independent ones.
            double spacing = std::max(total / population, 1.0);
            double wanted = spacing * std::ldexp(xxh3_of_word(depth, seed) >> 40, -24);
            weight = std::min(weight * spacing, 1e250);

            size_t born = 0;
            auto bear = [&] {
                born += loops_.bear(levels[depth], levels[depth + 1], floor,
                                    children.block(born / lanes));
                pulse.spend(0, 2 * lanes * fields(depth));
            };
            for (size_t node = 0; node < living; wanted -= parents.children(node++)) {
                for (; wanted < parents.children(node) && born + floor.waiting < population;
                     wanted += spacing) {
                    size_t lane = floor.waiting++;
                    const Real* from = &parents.at(node, 0);
                    for (size_t field = 0; field < fields(depth); ++field)
                        picked.data[field * lanes + lane] = from[field * lanes];
                    floor.parents[lane] = lane;
                    floor.coefficients[lane] =
                        parents.at(node, kMiddle) + from_middle(int64_t(wanted));
                    if (floor.waiting == lanes) bear();
                }
            }
            if (floor.waiting) bear();
            living = born;
            std::swap(parents, children);
        }
        return counts;
    }

private:
    // Floor k holds the nodes with k coefficients, the offset's among them.
    struct Search {
        const TreeIn& tree;
        std::vector<Level<Real>> levels;
        const std::vector<Gate>& gates;
        Units units;
        Pulse& pulse;
        const Emit& emit;
        std::vector<Floor<Real>> floors;

        // Makes one block of the children that wait at this depth, and works it off.
        void descend(size_t depth) {
            Floor<Real>& floor = floors[depth + 1];
            floor.newest ^= 1;
            floor.listed = 0;
            Nodes<Real> block{floor.blocks[floor.newest], tree.loops_.lanes,
                              tree.fields(depth + 1)};
            size_t count =
                tree.loops_.bear(levels[depth], levels[depth + 1], floors[depth], block.data);
            pulse.spend(count, 4 * block.fields);
            for (const Gate& gate : gates)
                if (gate.first == depth) drop_other_units(block, depth);
            if (depth == tree.rank_) return emit_leaves(block);

            // The next block takes the older one's place, so that one's children cannot wait.
            bool older_waits = floor.waiting > 0;
            for (; tree.loops_.list_children(floor); older_waits = false) descend(depth + 1);
            if (older_waits) descend(depth + 1);
        }

        int64_t coefficient(const Nodes<Real>& block, size_t node, size_t row) const {
            return block.at(node, tree.fields(row + 1));
        }

        void emit_leaves(const Nodes<Real>& block) const {
            for (size_t node = 0; node < block.lanes; ++node) {
                if (!block.children(node)) continue;
                std::vector<int64_t> coefficients;
                for (size_t row = 0; row < tree.rank_; ++row)
                    coefficients.push_back(coefficient(block, node, row));
                emit(coefficients);
            }
        }

        void drop_other_units(const Nodes<Real>& block, size_t rows) const {
            for (size_t node = 0; node < block.lanes; ++node)
                if (block.children(node) && !is_ours(block, node, rows))
                    block.at(node, kChildren) = 0;
        }

        // Checkpoints count on this numbering staying as it is.
        bool is_ours(const Nodes<Real>& block, size_t node, size_t rows) const {
            uint64_t first = 0, span = 1, hash = 0;
            size_t hashed = 0;
            for (auto [gate_rows, shares] : gates) {
                for (; hashed < std::min(gate_rows, rows); ++hashed)
                    hash = xxh3_of_word(coefficient(block, node, hashed), hash);
                first = first * shares + (gate_rows <= rows ? hash % shares : 0);
                span *= gate_rows <= rows ? 1 : shares;
            }
            return first < units.second && first + span > units.first;
        }
    };

    // To a floor of zeros, which is the origin.
    static void list_offset(Floor<Real>& floor) { floor.coefficients[floor.waiting++] = 1; }

    size_t fields(size_t depth) const { return kProjection + dimension_ + depth; }

    size_t floor_numbers() const {
        return levels_.size() * (fields(0) + fields(rank_ + 1)) * loops_.lanes;
    }

    size_t generation_numbers(size_t population) const {
        return (population + loops_.lanes - 1) / loops_.lanes * loops_.lanes * fields(rank_ + 1);
    }

    std::vector<Level<Real>> bounded_by(const Vector& squares) const {
        std::vector<Level<Real>> levels = levels_;
        for (Level<Real>& level : levels) level.square = rounded_up<Real>(squares.at(level.depth));
        return levels;
    }

    const TreeLoops<Real>& loops_;
    size_t dimension_, rank_;
    Buffer<Real> numbers_;
    Buffer<Frozen<Real>> frozen_;
    std::vector<Level<Real>> levels_;
};

}  // namespace

std::unique_ptr<Tree> make_tree(const std::vector<LevelPlan>& levels, bool halved, bool single,
                                const Kernel& kernel) {
    if (single) return std::make_unique<TreeIn<float>>(levels, halved, kernel.single_loops);
    return std::make_unique<TreeIn<double>>(levels, halved, kernel.double_loops);
}

}  // namespace lowmem
