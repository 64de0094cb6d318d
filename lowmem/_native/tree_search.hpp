// The search of some units of a tree. Each depth keeps two blocks of nodes, and a new block is
// worked off before the depth above goes on.
#pragma once

#include "tree_levels.hpp"
#include "xxh3.hpp"

namespace lowmem {

template <class Real>
class TreeSearch {
public:
    TreeSearch(const Levels<Real>& tree, const Vector& squares, const std::vector<Gate>& gates,
               Units units, Pulse& pulse, const Tree::Emit& emit)
        : tree_(tree),
          levels_(tree.bounded_by(squares)),
          memory_(numbers(tree)),
          floors_(levels_.size()),
          gates_(gates),
          units_(units),
          pulse_(pulse),
          emit_(emit) {
        Real* unused = memory_.begin();
        for (size_t depth = 0; depth < floors_.size(); ++depth)
            for (Real*& block : floors_[depth].blocks)
                block = std::exchange(unused, unused + tree.fields(depth) * tree.loops.lanes);
    }

    static size_t bytes(const Levels<Real>& tree) {
        return numbers(tree) * sizeof(Real) +
               (tree.rank + 2) * (sizeof(Floor<Real>) + sizeof(Level<Real>));
    }

    void run() {
        list_root(floors_[0]);
        // Each descent leaves less than a block of children waiting at the depths below it.
        for (size_t depth = 0; depth <= tree_.rank; ++depth)
            if (floors_[depth].waiting) descend(depth);
    }

private:
    static size_t numbers(const Levels<Real>& tree) {
        return (tree.rank + 2) * (tree.fields(0) + tree.fields(tree.rank + 1)) * tree.loops.lanes;
    }

    // Makes one block of the children that wait at this depth, and works it off.
    void descend(size_t depth) {
        const TreeLoops<Real>& loops = tree_.loops;
        Floor<Real>& floor = floors_[depth + 1];
        floor.newest ^= 1;
        floor.listed = 0;
        Nodes<Real> block{floor.blocks[floor.newest], loops.lanes, tree_.fields(depth + 1)};
        size_t count = loops.bear(levels_[depth], levels_[depth + 1], floors_[depth], block.data);
        pulse_.spend(count, 4 * block.fields);
        for (const Gate& gate : gates_)
            if (gate.first == depth) drop_other_units(block, depth);
        if (depth == tree_.rank) return emit_leaves(block);

        // The next block takes the older one's place, so that one's children cannot wait.
        bool older_waits = floor.waiting > 0;
        for (; loops.list_children(floor); older_waits = false) descend(depth + 1);
        if (older_waits) descend(depth + 1);
    }

    // Rows are counted from the top of the tree.
    int64_t coefficient(const Nodes<Real>& block, size_t node, size_t row) const {
        return block.at(node, tree_.fields(row + 1));
    }

    void emit_leaves(const Nodes<Real>& block) const {
        for (size_t node = 0; node < block.lanes; ++node) {
            if (!block.children(node)) continue;
            std::vector<int64_t> coefficients;
            for (size_t row = 0; row < tree_.rank; ++row)
                coefficients.push_back(coefficient(block, node, row));
            emit_(coefficients);
        }
    }

    void drop_other_units(const Nodes<Real>& block, size_t rows) const {
        for (size_t node = 0; node < block.lanes; ++node)
            if (block.children(node) && !is_ours(block, node, rows)) block.at(node, kChildren) = 0;
    }

    // Checkpoints count on this numbering staying as it is.
    bool is_ours(const Nodes<Real>& block, size_t node, size_t rows) const {
        uint64_t first = 0, span = 1, hash = 0;
        size_t hashed = 0;
        for (auto [gate_rows, shares] : gates_) {
            for (; hashed < std::min(gate_rows, rows); ++hashed)
                hash = xxh3_of_word(coefficient(block, node, hashed), hash);
            first = first * shares + (gate_rows <= rows ? hash % shares : 0);
            span *= gate_rows <= rows ? 1 : shares;
        }
        return first < units_.second && first + span > units_.first;
    }

    const Levels<Real>& tree_;
    const std::vector<Level<Real>> levels_;
    Buffer<Real> memory_;
    std::vector<Floor<Real>> floors_;
    const std::vector<Gate>& gates_;
    const Units units_;
    Pulse& pulse_;
    const Tree::Emit& emit_;
};

}  // namespace lowmem
