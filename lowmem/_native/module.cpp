// The Python face of the inner loops; _core.pyi describes it. Long calls release the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "dispatch.hpp"
#include "join.hpp"
#include "reducer.hpp"
#include "tree.hpp"
#include "walk.hpp"
#include "xxh3.hpp"

namespace nb = nanobind;
using namespace lowmem;
using namespace nb::literals;

namespace {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using Fields = std::tuple<uint32_t, uint32_t, uint64_t, int64_t, int64_t>;

Fingerprint fingerprint(const Fields& fields) {
    auto [residue, key, check, fraction, turns] = fields;
    return {residue, key, check, fraction, turns};
}

// A block is (number of moves, iterator of (label, fingerprint), fewest, most).
Selections selections(const Ring& ring, nb::tuple block) {
    Buffer<Selections::Move> moves(nb::cast<size_t>(block[0]));
    size_t count = 0;
    for (nb::handle move : nb::cast<nb::iterable>(block[1])) {
        if (count == moves.size()) throw std::length_error("more moves than announced");
        auto [label, sum] = nb::cast<std::tuple<uint32_t, Fields>>(move);
        moves[count++] = {fingerprint(sum), label, 0};
    }
    return {ring, std::move(moves), nb::cast<int>(block[2]), nb::cast<int>(block[3])};
}

void bind_four_sum(nb::module_& module) {
    module.attr("FRACTION_BITS") = kFractionBits;

    nb::class_<Ring>(module, "Ring")
        .def("__init__", [](Ring* self, uint32_t classes, uint32_t key_prime, uint64_t check_prime,
                            Fields step_up, Fields step_down, Fields turn_up, Fields turn_down) {
            *self = {classes,
                     key_prime,
                     check_prime,
                     fingerprint(step_up),
                     fingerprint(step_down),
                     fingerprint(turn_up),
                     fingerprint(turn_down)};
        });

    nb::class_<Selections>(module, "Selections")
        .def("__init__", [](Selections* self, const Ring& ring,
                            nb::tuple block) { new (self) Selections(selections(ring, block)); })
        .def_prop_ro("bytes", &Selections::bytes);

    nb::class_<Half>(module, "Half")
        .def("__init__",
             [](Half* self, const Ring& ring, nb::tuple leader_block, nb::tuple outer_block,
                nb::tuple inner_block, const Pulse::Callback& callback) {
                 Selections leader = selections(ring, leader_block);
                 Selections outer = selections(ring, outer_block),
                            inner = selections(ring, inner_block);
                 nb::gil_scoped_release released;
                 Pulse pulse(callback);
                 new (self) Half(std::move(leader), std::move(outer), std::move(inner), pulse);
             })
        .def_prop_ro("entries", &Half::entries)
        .def_prop_ro("bytes", &Half::bytes);

    nb::class_<Join>(module, "Join")
        .def(
            "__init__",
            [](Join* self, const Half& left, const Half& right, const Selections& guesses,
               size_t words, const std::string& kernel) {
                new (self) Join(left, right, guesses, words, kernel_named(kernel).class_loops);
            },
            nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>())
        .def_prop_ro("bytes", &Join::bytes)
        .def(
            "search",
            [](Join& self, std::tuple<uint32_t, uint32_t, uint32_t> classes,
               std::tuple<uint64_t, uint64_t> guesses, Fields origin,
               std::tuple<int64_t, int64_t> excess, const Pulse::Callback& callback,
               const Join::Emit& emit) {
                auto [first_class, stride, count] = classes;
                auto [first_guess, last_guess] = guesses;
                auto [least, most] = excess;
                Pulse pulse(callback);
                self.search({first_class, stride, count, first_guess, last_guess,
                             fingerprint(origin), least, most},
                            pulse, emit);
                pulse.report();
            },
            WithoutGil());
}

void bind_walk(nb::module_& module) {
    using List = std::tuple<std::vector<uint64_t>, int, uint64_t>;

    module.def("xxh3_of_word", xxh3_of_word);
    nb::class_<Walk>(module, "Walk")
        .def("__init__",
             [](Walk* self, const std::vector<List>& descriptions, uint64_t prime, bool across_only,
                size_t table_size) {
                 std::vector<Subsets> lists;
                 for (const auto& [keys, size, offset] : descriptions)
                     lists.emplace_back(keys, size, offset, prime);
                 new (self) Walk(std::move(lists), across_only, table_size);
             })
        .def_prop_ro("bytes", &Walk::bytes)
        .def(
            "search",
            [](Walk& self, uint64_t seed, uint64_t trials, const Pulse::Callback& callback,
               const Walk::Emit& emit) {
                Pulse pulse(callback);
                self.search(seed, trials, pulse, emit);
                pulse.report();
            },
            WithoutGil());
}

void bind_reduction(nb::module_& module) {
    module.def(
        "inner_products",
        [](const Matrix& xs, const Matrix& ys, const Pulse::Callback& callback) {
            Pulse pulse(callback);
            return inner_products(xs, ys, pulse);
        },
        WithoutGil());
    module.def(
        "frame_and_dual",
        [](const Matrix& rows, size_t dimension, const Pulse::Callback& callback) {
            Pulse pulse(callback);
            return frame_and_dual(rows, dimension, pulse);
        },
        WithoutGil());
    module.def(
        "reduce",
        [](const Matrix& rows, size_t block, uint64_t effort, const Pulse::Callback& callback) {
            Pulse pulse(callback);
            Reducer reducer(rows, pulse);
            bool sufficed = reducer.reduce(block, effort);
            return std::make_tuple(sufficed, reducer.transform(), reducer.inverse_transposed(),
                                   reducer.effort());
        },
        WithoutGil());
}

void bind_tree(nb::module_& module) {
    nb::class_<Tree>(module, "Tree")
        .def(nb::new_([](const std::vector<LevelPlan>& levels, bool halved, bool single,
                         const std::string& kernel) {
            return make_tree(levels, halved, single, kernel_named(kernel)).release();
        }))
        .def_prop_ro("bytes", &Tree::bytes)
        .def_prop_ro("search_bytes", &Tree::search_bytes)
        .def("sample_bytes", &Tree::sample_bytes)
        .def(
            "sample",
            [](const Tree& self, const Vector& squares, size_t population, uint64_t seed,
               const Pulse::Callback& callback) {
                Pulse pulse(callback);
                return self.sample(squares, population, seed, pulse);
            },
            WithoutGil())
        .def(
            "search",
            [](const Tree& self, const Vector& squares, const std::vector<Gate>& gates, Units units,
               const Pulse::Callback& callback, const Tree::Emit& emit) {
                Pulse pulse(callback);
                self.search(squares, gates, units, pulse, emit);
                pulse.report();
            },
            WithoutGil());
}

}  // namespace

NB_MODULE(_core, module) {
    // Objects held by a traceback at exit are no leak worth a warning on the user's terminal.
    nb::set_leak_warnings(false);
    module.def("usable_kernels", [] {
        std::vector<std::string> names;
        for (const Kernel& kernel : usable_kernels()) names.push_back(kernel.name);
        return names;
    });
    bind_four_sum(module);
    bind_walk(module);
    bind_tree(module);
    bind_reduction(module);
}
