//! Bad input gets one message, exit status 2, and leaves nothing behind.

use crate::Desk;

#[test]
fn each_mistake_is_named_before_anything_is_written() {
    let desk = Desk::new();
    desk.write("omega.csv", "species,y_low,y_high\nomega,0,1\n");
    desk.write("bins.csv", "eta_low,eta_high\n0,1\n");
    let cases = [
        ("simulate --set equilibrium.temprature=1", "did you mean `equilibrium.temperature`"),
        ("simulate --set equilibrium.surface_velocity=1", "from 0 to 0.999"),
        ("simulate --set central.multiplicity=nan", "nan is not allowed"),
        ("simulate --set central.multiplicity", "KEY=VALUE"),
        ("simulate --set species.pion.mass=139.57", "from 1e-6 to 100"),
        ("simulate --set collision.sqrt_s_nn=3 --set species.proton.mass=2", "too little"),
        ("simulate --set binning.pt=0:1:1e5 --set binning.joint_eta=0:1:1e5", "would not fit in memory"),
        ("simulate --particles -5", "--particles"),
        ("simulate --particles 1e30", "1e15"),
        ("simulate --particles 5", "too few"),
        ("simulate --steps 0", "--steps"),
        ("simulate --scheme rk4", "`heun` or `euler`"),
        ("simulate --shard 4/4", "from 0 to N − 1"),
        ("simulate --shard 0/2 --set run.precision=0.01", "needs the whole run"),
        ("simulate pbpb2670", "one of pbpb2760"),
        ("simulate missing.toml", "cannot read missing.toml"),
        ("solve --data missing.csv", "cannot read missing.csv"),
        ("solve --data omega.csv", "no species `omega`"),
        ("solve --table 1", "belongs to no file"),
        ("solve --set data=['alice_pbpb5020_pt'] --data bins.csv", "give them all in one way"),
        ("fit friction2760 --free parameters.alhpa", "did you mean `alpha`"),
        ("events --set central.correlation=0.5", "must vanish"),
        ("validate --against bins.csv", "model"),
        ("fit --data bins.csv", "0 measured points"),
        ("fit --free run.seed", "not a continuous parameter"),
        ("fit --free equilibrium.temperature=0.2:0.1", "leaves no room"),
        ("fit --free central.transverse_diffusivity", "finite start"),
        ("predict --sqrt-s-nn 1", "from 3 to 1e6"),
        ("events --format parquet --gzip", "compressed already"),
        ("events --set collision.mass_number=63", "charge_number"),
        ("events --set central.multiplicity=1e9", "would not fit in memory"),
        ("trajectories --channels protons", "did you mean `proton`"),
        ("trajectories --space momentum", "finite transverse_diffusivity"),
        ("merge .", "holds no shard.bin"),
    ];
    for (arguments, message) in cases {
        desk.refuses(&format!("{arguments} --out out"), message);
        assert!(!desk.path("out").exists(), "{arguments}");
    }
    desk.refuses("simulate --out bins.csv/out", "choose a folder that you may write to");
    desk.refuses("simulate --out bins.csv", "cannot write bins.csv");
}

#[test]
fn coarse_steps_and_foreign_data_get_warnings() {
    let (_, stderr) =
        Desk::new().exits(0, "simulate --particles 1e4 --steps 4 --set collision.sqrt_s_nn=200 -q --no-figures");
    assert_eq!(stderr.lines().count(), 3, "{stderr}");
    assert!(stderr.contains("4 steps are too coarse") && stderr.contains("not measured at 200 GeV"));
}
