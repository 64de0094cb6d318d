#include "common/bindings.hpp"

#include "lattice/reducer.hpp"
#include "lattice/tree.hpp"

namespace lowmem {
namespace {

void bind_reduction(nb::module_& module) {
    module.def(
        "inner_products",
        [](const Matrix& xs, const Matrix& ys, const Ticker::Callback& callback) {
            Ticker ticker(callback);
            return inner_products(xs, ys, ticker);
        },
        WithoutGil());
    module.def(
        "frame_and_dual",
        [](const Matrix& rows, size_t dimension, const Ticker::Callback& callback) {
            Ticker ticker(callback);
            return frame_and_dual(rows, dimension, ticker);
        },
        WithoutGil());
    module.def(
        "reduce",
        [](const Matrix& rows, size_t block, uint64_t effort, const Ticker::Callback& callback) {
            Ticker ticker(callback);
            Reducer reducer(rows, ticker);
            bool sufficed = reducer.reduce(block, effort);
            return std::make_tuple(sufficed, reducer.transform(), reducer.inverse_transposed(),
                                   reducer.effort());
        },
        WithoutGil());
}

void bind_tree(nb::module_& module) {
    nb::class_<Tree>(module, "Tree")
        .def(nb::new_([](const std::vector<LevelSpec>& levels, bool halved, bool single,
                         const std::string& kernel) {
            return make_tree(levels, halved, single, kernel_named(kernel)).release();
        }))
        .def_prop_ro("bytes", &Tree::bytes)
        .def_prop_ro("search_bytes", &Tree::search_bytes)
        .def("sample_bytes", &Tree::sample_bytes)
        .def(
            "sample",
            [](const Tree& self, const Vector& squares, size_t population, uint64_t seed,
               const Ticker::Callback& callback) {
                Ticker ticker(callback);
                return self.sample(squares, population, seed, ticker);
            },
            WithoutGil())
        .def(
            "search",
            [](const Tree& self, const Vector& squares, const std::vector<Split>& splits,
               Units units, const Ticker::Callback& callback, const Tree::Emit& emit) {
                Ticker ticker(callback);
                self.search(squares, splits, units, ticker, emit);
                ticker.report();
            },
            WithoutGil());
}

}  // namespace

void bind_lattice(nb::module_& module) {
    bind_reduction(module);
    bind_tree(module);
}

}  // namespace lowmem
