// Families for the techniques that begin only on a larger model, or once a search has gone on for a while.
#include <array>

#include "tests/solver/generated/structured/parts.h"
#include "tests/solver/generated/structured/structured.h"

namespace minlp::generated {

/// Five items in five places, at flow times distance. A near miss has one cost that is no such product, or a further
/// row.
Formula QuadraticAssignment(Draft& d) {
  constexpr int kSize = 5;
  std::vector<Formulas> x;
  Formulas places(kSize);
  for (int item = 0; item < kSize; ++item) {
    d.Require(Total(x.emplace_back(Choice(d, kSize, item))), {1, 1});
    for (int place = 0; place < kSize; ++place) places[place] += x[item][place];
  }
  for (const Formula& taken : places) d.Require(taken, {1, 1});
  std::vector<double> sites(kSize);
  for (double& site : sites) site = d.Whole(0, 12) / 2.0;
  Flaw flaw(d, 100);
  Formula cost;
  for (int a = 0; a < kSize; ++a) {
    if (d.Chance(0.3)) cost += d.Magnitude(-3, 1) * Weighted(d, x[a], -3, 9);
    for (int b = 0; b < a; ++b) {
      const double flow = d.Chance(0.5) ? d.Whole(-2, 9) : 0;
      for (int cell = 0; cell < kSize * kSize && flow != 0; ++cell) {
        const int from = cell / kSize, to = cell % kSize;
        cost += flaw(flow * std::abs(sites[from] - sites[to])) * (x[a][from] * x[b][to]);
      }
    }
  }
  if (d.Chance(0.2)) d.Cap(Weighted(d, x[0], 0, 3) + Weighted(d, x[1], 0, 3));
  return cost;
}

/// A rough function of integers of which only neighbours meet, with some points where it is undefined.
Formula Band(Draft& d) {
  Formulas x;
  for (int k = d.Whole(7, 8); k > 0; --k) x.push_back(Count(d, -2, 2));
  Formula cost;
  for (std::size_t k = 2; k < x.size(); ++k) {
    const Formula &a = x[k - 2], &b = x[k - 1], &c = x[k];
    cost += d.Signed() * (a * b * c) + d.Signed() * Mod(a * c + d.Whole(1, 3) * b, d.Whole(3, 5));
    cost += d.Whole(8, 20) * Mod(d.Whole(2, 5) * (a * b) + d.Whole(1, 6) * (b * c) + d.Whole(1, 6) * c + a, 7);
    if (d.Chance(0.2)) cost += d.Signed() / (b + c + d.Whole(0, 2));
    if (d.Chance(0.3)) d.Cap(0.1 * (a * b) + d.OneOf({0.1, 0.2, -0.3}) * c);
  }
  return cost;
}

/// A dense polynomial of binaries: squares that are 0 at the planted point, multiplied out, with x for each x^2. The
/// semidefinite bound is tight, so any excess shows.
Formula Spins(Draft& d) {
  constexpr int kSize = 26, kSquares = 17;
  d.PlantedIsBest();
  const Formulas x = Binaries(d, kSize);
  std::array<std::array<double, kSize>, kSize> weights{};
  for (int square = 0; square < kSquares; ++square) {
    std::array<double, kSize> line{};
    double planted = 0;
    for (int j = 0; j < kSize; ++j) {
      line[j] = d.Whole(-1, 1);
      planted += line[j] * d.At(x[j]);
    }
    for (int a = 0; a < kSize; ++a) {
      weights[a][a] += line[a] * (line[a] - 2 * planted);
      for (int b = 0; b < a; ++b) weights[a][b] += 2 * line[a] * line[b];
    }
  }
  Formula cost;
  for (int a = 0; a < kSize; ++a) {
    for (int b = 0; b <= a; ++b) cost += weights[a][b] * (a == b ? x[a] : x[a] * x[b]);
  }
  if (d.Chance(0.4)) d.Hold(Total(x));
  return d.OneOf({1, 0.37}) * cost;
}

/// Sites take one of a few labels, or some of them none, and pairs of labels have costs. Penalties on the rows, which
/// are 0 at every feasible point, may hide those.
Formula Labels(Draft& d) {
  Flaw flaw(d, 4);
  const double scale = d.Magnitude(-3, 5), penalty = d.OneOf({0, 0, 1000});
  Formulas all;
  Formula cost;
  for (int sites = d.Whole(3, 5); sites > 0; --sites) {
    const bool may_be_empty = d.Chance(0.2);
    Formulas site = Choice(d, 3, d.Whole(0, 2));
    for (const Formula& label : site) {
      cost += d.Signed() * label;
      for (const Formula& other : all) cost += d.Whole(-2, 4) * (label * other);
    }
    if (!may_be_empty && !all.empty()) cost += penalty * ((Total(site) - 1) * all[0]);
    all.insert(all.end(), site.begin(), site.end());
    site[0] = flaw(1) * site[0];
    d.Require(Total(site), {may_be_empty ? 0 : Planted(d, Total(site)), Planted(d, Total(site))});
  }
  return scale * cost;
}

/// Items cover a demand, and what is left over sells at a falling price. Branching on the items alone gains little.
Formula Surplus(Draft& d) {
  Formula cost, supply;
  for (const Formula& item : Binaries(d, 16, 1)) {
    const double size = d.Whole(300, 900) / 100.0;
    supply += size * item;
    cost += Rounded(size + d.Whole(0, 99) / 100.0) * item;
  }
  const Formula sold = Boxed(d, {0, 10}, 0), price = Boxed(d, {0, 10}, 0);
  d.Require(supply - 0.1 * sold, {.lower = Rounded(0.5 * d.At(supply), 4)});
  d.Require(sold + price, {.upper = 10});
  return cost - 0.1 * (sold * price);
}

/// Runs with diminishing yields and a time to set each up, for the best yield in each hour of their cycle. That
/// quotient may be a variable which a row holds down.
Formula Cycle(Draft& d) {
  constexpr double kLongestRun = 200, kLoose = 1e6;
  Formula yield, hours = d.OneOf({0.01, 1, 30});
  for (const Formula& is_made : Binaries(d, 12)) {
    const Formula run = Boxed(d, {0, kLongestRun}, 0);
    d.Require(run - kLongestRun * is_made, {.upper = 0});
    yield += d.Whole(50, 99) * (1 - Exp((d.Whole(-30, -5) / 100.0) * run)) - d.Whole(1, 9) * is_made;
    hours += run + d.Whole(1, 4) * is_made;
  }
  if (d.Chance(0.6)) return -1 * (yield / (d.Chance(0.5) ? hours : Sqrt(hours)));
  const Formula quotient = d.Add({false, {-kLoose, kLoose}, {-20, 20}, -kLoose});
  d.Require(quotient * hours - yield, {.upper = 0});
  return -1 * quotient;
}

/// Points in a rectangle that keep as far apart as they can. The gap stays wide for long, which brings in trial
/// cutoffs.
Formula Spread(Draft& d) {
  const int columns = d.Whole(3, 4), rows = 2;
  const double spacing = d.Positive();
  d.PlantedIsBest();
  const auto coordinate = [&](int place, int count) {
    return Boxed(d, {0, Rounded(spacing * (count - 1))}, Rounded(spacing * place));
  };
  const Formula least = d.Add({false, {.lower = 0}, {0, 100}, Rounded(spacing * spacing)});
  Formulas x, y;
  for (int k = 0; k < columns * rows; ++k) {
    x.push_back(coordinate(k % columns, columns));
    y.push_back(coordinate(k / columns, rows));
    for (int other = 0; other < k; ++other)
      d.Require(Pow(x[k] - x[other], 2) + Pow(y[k] - y[other], 2) - least, {.lower = 0});
  }
  return -1 * least;
}

/// An LP whose factors fill in. Its costs are a sum of its active rows and bounds, so the planted point is optimal.
Formula LargeCover(Draft& d) {
  constexpr int kSize = 2500, kRowLength = 6;
  d.PlantedIsBest();
  Formulas x;
  std::vector<double> planted, costs;
  for (int j = 0; j < kSize; ++j) {
    planted.push_back(d.Chance(0.7) ? d.Whole(1, 3) : 0);
    costs.push_back(planted[j] == 0 ? d.Whole(1, 9) : 0);
    x.push_back(d.Add({false, {.lower = 0}, {0, 20}, planted[j]}));
  }
  for (int i = 0; i < kSize; ++i) {
    const int price = d.Chance(0.8) ? d.Whole(1, 3) : 0;
    Formula body;
    double limit = price == 0 ? -1 : 0;
    for (int k = 0; k < kRowLength; ++k) {
      const int j = k == 0 ? i : d.Whole(0, kSize - 1), weight = d.Whole(1, 9);
      body += weight * x[j];
      limit += weight * planted[j];
      costs[j] += weight * price;
    }
    d.Require(body, {.lower = limit});
  }
  Formula cost;
  for (int j = 0; j < kSize; ++j) cost += costs[j] * x[j];
  return cost;
}

/// Many local optima, of which the relaxation gives none away, so that each heuristic has something to find.
Formula Rugged(Draft& d) {
  const Formulas x = Binaries(d, 14, 0.4);
  Formula cost = Weighted(d, x, -9, -1);
  for (int rows = 3; rows > 0; --rows) d.Cap(Weighted(d, x, 2, 19));
  for (int pairs = d.Whole(0, 2) * 6; pairs > 0; --pairs) cost += d.Signed() * (d.Among(x) * d.Among(x));
  for (int count = d.Whole(0, 1) * 2; count > 0; --count) {
    const Formula y = Boxed(d, {0, 4}, d.Whole(0, 4));
    cost += d.Signed() * (y * d.Among(x)) + d.Positive() * Sin(d.Whole(2, 5) * y);
  }
  return cost;
}

}  // namespace minlp::generated
