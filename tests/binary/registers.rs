//! What a register's types, statuses, grades and rows for each activity do to a run.

use crate::support::{Sandbox, assert_near};

const RUN: &str =
    "run plan.csv --risk risks.csv --start 2026-01-05 --template None --seed 1 --iterations 4000";

fn sandbox(register: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plan.csv",
        "id,duration,predecessors,cost\nA,30d,,5000\nB,10d,A,\n",
    );
    sandbox.write("risks.csv", register);
    sandbox
}

#[test]
fn an_opportunity_saves_whichever_sign_it_has_and_a_closed_risk_does_nothing() {
    let result = sandbox(
        "risk,type,status,probability,activities,most_likely,cost_most_likely\n\
         R1,opportunity,,100%,A,3d,100\nR2,opportunity,,100%,B,-2d,-50\nR3,,expired,100%,A,9d,900\n",
    )
    .json(RUN);
    assert_near(&result["project"]["duration"]["mean"], 35.0, 0.01);
    assert_near(&result["project"]["cost"]["mean"], 4850.0, 0.01);
}

#[test]
fn each_activity_takes_the_delay_on_its_own_row_in_the_same_iterations() {
    let sandbox = sandbox(
        "risk,probability,activities,most_likely,mitigated_most_likely\nR1,50%,A,8d,2d\n,,B,50%,\n",
    );
    for (flag, longest) in [("", 53.0), (" --mitigated", 47.0)] {
        let result = sandbox.json(&format!("{RUN}{flag}"));
        let duration = &result["project"]["duration"];
        assert_near(&duration["p10"], 40.0, 0.01);
        assert_near(&duration["p80"], longest, 0.01);
        assert_near(&duration["mean"], f64::midpoint(40.0, longest), 0.4);
    }
}

#[test]
fn risks_that_wait_for_a_scale_or_for_activities_are_not_modelled() {
    let result =
        sandbox("risk,probability,activities,most_likely\nR1,High,A,5d\nR2,50%,,5d\n").json(RUN);
    assert_near(&result["project"]["duration"]["mean"], 40.0, 0.01);
    let sentences = result["not_modelled"].to_string();
    assert!(
        sentences.contains("wait for a scale, and are not simulated: R1"),
        "{sentences}"
    );
    assert!(
        sentences.contains("wait for them, and delay nothing: R2"),
        "{sentences}"
    );
}

#[test]
fn titles_may_name_p6_activities_and_a_mitigation_price() {
    let result = sandbox(
        "risk,probability,P6 activities affected,most_likely,mitigated_probability,Mitigation price ($)\n\
         R1,100%,A,3d,100%,700\n",
    )
    .json(&format!("{RUN} --mitigated"));
    assert_near(&result["project"]["duration"]["mean"], 43.0, 0.01);
    assert_near(&result["project"]["cost"]["mean"], 5700.0, 0.01);
}
