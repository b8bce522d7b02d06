# batch_plant.mod in the logarithms of its variables, which makes it convex. Binaries pick each number of units.
var mixers_2 binary; var mixers_3 binary; var mixers_4 binary;
var mixers >= 0, <= log(4);
var mixer_volume >= log(250), <= log(2500);
var reactors_2 binary; var reactors_3 binary; var reactors_4 binary;
var reactors >= 0, <= log(4);
var reactor_volume >= log(250), <= log(2500);
var dryers_2 binary; var dryers_3 binary; var dryers_4 binary;
var dryers >= 0, <= log(4);
var dryer_volume >= log(250), <= log(2500);
var batch_a >= log(40), <= log(1000);
var cycle_a >= 0, <= log(20);
var batch_b >= log(40), <= log(1000);
var cycle_b >= 0, <= log(20);

minimize cost: 300*exp(mixers + 0.6*mixer_volume)
               + 560*exp(reactors + 0.6*reactor_volume)
               + 380*exp(dryers + 0.6*dryer_volume);

subject to mixer_count: mixers = log(2)*mixers_2 + log(3)*mixers_3 + log(4)*mixers_4;
subject to mixer_choice: mixers_2 + mixers_3 + mixers_4 <= 1;
subject to reactor_count: reactors = log(2)*reactors_2 + log(3)*reactors_3 + log(4)*reactors_4;
subject to reactor_choice: reactors_2 + reactors_3 + reactors_4 <= 1;
subject to dryer_count: dryers = log(2)*dryers_2 + log(3)*dryers_3 + log(4)*dryers_4;
subject to dryer_choice: dryers_2 + dryers_3 + dryers_4 <= 1;
subject to mixer_holds_a: mixer_volume >= log(2.5) + batch_a;
subject to reactor_holds_a: reactor_volume >= log(3) + batch_a;
subject to dryer_holds_a: dryer_volume >= log(4.5) + batch_a;
subject to mixer_holds_b: mixer_volume >= log(4) + batch_b;
subject to reactor_holds_b: reactor_volume >= log(5.5) + batch_b;
subject to dryer_holds_b: dryer_volume >= log(3) + batch_b;
subject to mixer_paces_a: mixers + cycle_a >= log(7);
subject to reactor_paces_a: reactors + cycle_a >= log(18);
subject to dryer_paces_a: dryers + cycle_a >= log(5);
subject to mixer_paces_b: mixers + cycle_b >= log(14);
subject to reactor_paces_b: reactors + cycle_b >= log(6);
subject to dryer_paces_b: dryers + cycle_b >= log(9);
subject to horizon: 180000*exp(cycle_a - batch_a) + 130000*exp(cycle_b - batch_b) <= 6000;
