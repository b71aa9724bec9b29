//! The dataflow that fires rules: one stateful operator, in a loop that carries corrections between workers.
//!
//! Like differential-dataflow's own `count_total`, the operator relies on time being totally ordered. It adds each
//! difference to what it holds, and derives only the differences that follow from it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use differential_dataflow::AsCollection;
use differential_dataflow::input::InputSession;
use differential_dataflow::operators::iterate::Variable;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{Capability, InputCapability};
use timely::progress::operate::FrontierInterest;
use timely::worker::Worker;

use super::outlet::Outlet;
use super::rounds::{EDIT, Round};
use crate::engine::records::{CurveId, Letter, Overlaps, Report, RuleBatch, Start, WorkerId};
use crate::engine::shard::Shard;
use crate::model::VarId;

/// The input collections and the output, as the first worker has them. Each record names the worker that it is for.
pub struct Firing {
    pub rules: InputSession<u64, (WorkerId, RuleBatch), isize>,
    /// A curve's overlaps are the difference, and not part of the record, so an edit sends only what has moved.
    pub overlaps: InputSession<u64, (WorkerId, CurveId), Overlaps>,
    pub starts: InputSession<u64, (WorkerId, (VarId, Start)), isize>,
    pub reports: Outlet<Report>,
}

/// A record for one worker, with its time and its difference.
type Update<D, R> = ((WorkerId, D), u64, R);

fn addressee<D, R>(update: &Update<D, R>) -> u64 {
    update.0.0.0.into()
}

impl Firing {
    /// The operator computes this program over the (max, min) semiring, from the three input collections:
    ///
    /// ```text
    /// match(0, X, A)         = overlap(start(X), A)
    /// activation(t+1, Y, C) max= min of match(t, X, A) over the premises of a rule "then Y is C"
    /// match(t, Y, A)        max= min(activation(t, Y, C), overlap(C, A))
    /// ```
    pub fn build(worker: &mut Worker, shard: Rc<RefCell<Shard>>) -> Self {
        let (mut rules, mut overlaps, mut starts) = (InputSession::new(), InputSession::new(), InputSession::new());
        let is_alone = worker.peers() == 1;
        let reports = worker.dataflow(|scope| {
            let (feedback, letters) = Variable::<_, Vec<Update<Letter, isize>>>::new(scope, 1);
            let (rules, overlaps, starts) =
                (rules.to_collection(scope), overlaps.to_collection(scope), starts.to_collection(scope));
            let mut builder = OperatorBuilder::new("Fire".into(), scope);
            let mut rules = builder.new_input(rules.inner, Exchange::new(addressee::<RuleBatch, isize>));
            let mut overlaps = builder.new_input(overlaps.inner, Exchange::new(addressee::<CurveId, Overlaps>));
            let mut starts = builder.new_input(starts.inner, Exchange::new(addressee::<(VarId, Start), isize>));
            let mut letters = builder.new_input(letters.inner, Exchange::new(addressee::<Letter, isize>));
            (0..4).for_each(|input| builder.set_notify_for(input, FrontierInterest::IfCapability));
            let (mut outbox, sent) = builder.new_output::<Vec<Update<Letter, isize>>>();
            let (mut reporter, reports) = builder.new_output::<Vec<Report>>();
            feedback.set(sent.as_collection());

            let activator = scope.activator_for(builder.operator_info().address);
            let mut schedule = Schedule::default();
            builder.build(|_| {
                move |frontiers| {
                    let shard = &mut *shard.borrow_mut();
                    overlaps.for_each(|time, updates| {
                        schedule.join(&time, shard);
                        updates.drain(..).for_each(|((_, curve), _, moved)| shard.add_overlaps(curve, &moved));
                    });
                    starts.for_each(|time, updates| {
                        schedule.join(&time, shard);
                        updates.drain(..).for_each(|((_, (var, start)), _, diff)| shard.update_start(var, start, diff));
                    });
                    rules.for_each(|time, updates| {
                        schedule.join(&time, shard);
                        for ((_, batch), _, diff) in updates.drain(..) {
                            if diff > 0 { shard.insert_rules(&batch) } else { shard.retract_rules(&batch) }
                        }
                    });
                    letters.for_each(|time, updates| {
                        schedule.join(&time, shard);
                        for ((_, letter), time, _) in updates.drain(..) {
                            schedule.unread.entry(time).or_default().push(letter);
                        }
                    });

                    let began = Instant::now();
                    while let Some(mut turn) = schedule.turn.take() {
                        let time = *turn.letters.time();
                        let round = Round::at(time);
                        // A worker waits for a round's letters only if there can be any.
                        let expects_letters = match round {
                            Round::Subscribe => true,
                            Round::Publish => !is_alone,
                            Round::Step(_) | Round::Finish => !shard.is_independent(),
                        };
                        if expects_letters && frontiers.iter().any(|frontier| frontier.less_equal(&time)) {
                            schedule.turn = Some(turn);
                            break;
                        }
                        if round == Round::Finish {
                            reporter.activate().give(&turn.report, &mut vec![shard.finish()]);
                            break;
                        }
                        let (replies, next) = play(shard, round, schedule.unread.remove(&time).unwrap_or_default());
                        if !replies.is_empty() {
                            let mut updates = replies.into_iter().map(|reply| (reply, time, 1)).collect::<Vec<_>>();
                            outbox.activate().give(&turn.letters, &mut updates);
                        }
                        let next_unread = schedule.unread.keys().next().copied().unwrap_or(u64::MAX);
                        turn.letters.downgrade(&next.time_beside(time).min(next_unread));
                        schedule.turn = Some(turn);
                        if began.elapsed() >= shard.slice() {
                            activator.activate();
                            break;
                        }
                    }
                }
            });
            Outlet::of(reports)
        });
        Self { rules, overlaps, starts, reports }
    }

    /// Closes the inputs for this edit. Returns the time at which the next begins.
    pub fn end_edit(&mut self) -> u64 {
        let next = self.rules.time() + EDIT;
        self.rules.advance_to(next);
        self.overlaps.advance_to(next);
        self.starts.advance_to(next);
        self.rules.flush();
        self.overlaps.flush();
        self.starts.flush();
        next
    }
}

/// Plays one round before the last. Returns the letters to send, and the next round in which the shard has work.
fn play(shard: &mut Shard, round: Round, letters: Vec<Letter>) -> (Vec<(WorkerId, Letter)>, Round) {
    let (replies, next_step) = match round {
        Round::Subscribe => return (shard.subscribe(), Round::Publish),
        Round::Publish | Round::Finish => (shard.publish(letters), 1),
        Round::Step(step) => {
            letters.into_iter().for_each(|letter| shard.receive(step, letter));
            (if shard.is_due(step) { shard.step(step) } else { Vec::new() }, step + 1)
        }
    };
    (replies, if shard.is_due(next_step) { Round::Step(next_step) } else { Round::Finish })
}

/// A worker's part in the present edit. One that the edit does not reach has none, and holds up nobody.
#[derive(Default)]
struct Schedule {
    turn: Option<Turn>,
    /// By the time at which they are to be read.
    unread: BTreeMap<u64, Vec<Letter>>,
}

/// The rights to send, on each of the operator's outputs.
struct Turn {
    /// Its time is that of the next round in which this worker has something to do.
    letters: Capability<u64>,
    report: Capability<u64>,
}

impl Schedule {
    /// Has the worker take part in the round for which something has arrived.
    fn join(&mut self, arrival: &InputCapability<u64>, shard: &mut Shard) {
        let Some(&time) = arrival.least() else { return };
        match &mut self.turn {
            Some(turn) if *turn.letters.time() <= time => {}
            Some(turn) => turn.letters = arrival.delayed(&time, 0),
            None => {
                shard.begin();
                let report = arrival.delayed(&Round::Finish.time_beside(time), 1);
                self.turn = Some(Turn { letters: arrival.delayed(&time, 0), report });
            }
        }
    }
}
