//! For each value that a measure of spread might have, the likeliest true rates that give it that value.

use crate::groups::Member;
use crate::{Groups, Measure, taylor};

/// The largest position from 0 to 1 at which `holds`, which must hold up to some point and not after it.
pub(super) fn furthest(holds: impl Fn(f64) -> bool) -> f64 {
    if holds(1.0) {
        return 1.0;
    }
    (1..=24).fold(0.0, |reached, halving| {
        let further = reached + 0.5_f64.powi(halving);
        if holds(further) { further } else { reached }
    })
}

/// The level to which `volume` raises the lowest of some rising values, each with a width.
fn water_level(rising: impl Iterator<Item = (f64, f64)>, volume: f64) -> f64 {
    let (mut width, mut filled, mut level) = (0.0, volume, f64::INFINITY);
    for (value, own_width) in rising {
        if value >= level {
            break;
        }
        width += own_width;
        filled += own_width * value;
        level = filled / width;
    }
    level
}

pub(super) struct Paths<'a> {
    groups: &'a Groups,
    measure: Measure,
    /// A constant has a variance too small to let it move.
    variances: Vec<f64>,
    /// The relative change of each rate per standard error of the measure, in the direction that raises it most.
    ascent: Vec<f64>,
    /// From the lowest rate to the highest.
    order: Vec<usize>,
}

impl<'a> Paths<'a> {
    pub(super) fn new(groups: &'a Groups, measure: Measure) -> Self {
        let members = &groups.members;
        // A rate of zero is as free to move as a rate of one event.
        let variance = |member: &Member| if member.rate > 0.0 { member.variance } else { member.upper.1 };
        let largest = members.iter().map(variance).fold(1e-200, f64::max);
        let variances: Vec<f64> =
            members.iter().map(|member| variance(member).max(1e-10 * largest)).collect();
        let slopes = taylor::gradient(groups, measure);
        let se = slopes
            .iter()
            .zip(&variances)
            .map(|(slope, variance)| slope * slope * variance)
            .sum::<f64>()
            .sqrt();
        let ascent = |group: usize| {
            if se > 0.0 { slopes[group] * variances[group] / se / members[group].rate } else { 0.0 }
        };
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by(|&a, &b| members[a].rate.total_cmp(&members[b].rate));
        Self { groups, measure, ascent: (0..members.len()).map(ascent).collect(), variances, order }
    }

    /// The rates at which the measure is `value`, or as near to that as the path goes.
    pub(super) fn rates_with(&self, value: f64, observed: f64) -> Vec<f64> {
        let value_at = |rates: Vec<f64>| self.groups.value_at(self.measure, &rates);
        if value <= observed {
            self.inward(furthest(|along| value_at(self.inward(along)) >= value))
        } else {
            self.outward(furthest(|along| value_at(self.outward(along)) <= value))
        }
    }

    /// Up to eight standard errors along the gradient.
    fn outward(&self, along: f64) -> Vec<f64> {
        self.groups
            .members
            .iter()
            .zip(&self.ascent)
            .map(|(member, ascent)| member.rate * (8.0 * along * ascent).exp())
            .collect()
    }

    /// From the observed rates at 0 to equal rates at 1.
    pub(super) fn inward(&self, along: f64) -> Vec<f64> {
        match (self.measure, self.groups.reference) {
            (Measure::Idisp, Some(reference)) => self.towards_reference(along, reference),
            (Measure::Idisp, None) => self.towards_lowest(along),
            (Measure::Rd | Measure::Rr, _) => self.clipped(along),
            _ => self.shrunk(along),
        }
    }

    /// A range narrows when the rates at each end are pressed together, with the same force at both ends.
    fn clipped(&self, along: f64) -> Vec<f64> {
        let members = &self.groups.members;
        let precision = |group: usize| self.variances[group].recip();
        let sum = |term: &dyn Fn(f64) -> f64| {
            self.order.iter().map(|&group| precision(group) * term(members[group].rate)).sum::<f64>()
        };
        let centre = sum(&|rate| rate) / sum(&|_| 1.0);
        if along == 1.0 {
            return members
                .iter()
                .map(|member| if member.is_constant() { member.rate } else { centre })
                .collect();
        }
        let force = along.powi(2) * sum(&|rate| (rate - centre).max(0.0));
        let from_below = self.order.iter().map(|&group| (members[group].rate, precision(group)));
        let high = -water_level(from_below.clone().rev().map(|(rate, precision)| (-rate, precision)), force);
        let low = water_level(from_below, force);
        members
            .iter()
            .map(|member| if member.is_constant() { member.rate } else { member.rate.max(low).min(high) })
            .collect()
    }

    /// A sum of squares falls when each rate shrinks to the mean, the noisiest and heaviest first.
    fn shrunk(&self, along: f64) -> Vec<f64> {
        let members = &self.groups.members;
        let looseness = |group: usize| members[group].share * self.variances[group];
        let loosest = (0..members.len()).map(looseness).fold(0.0, f64::max);
        // Each keeps this part of its distance from the centre, over (1 − along).
        let grip = |group: usize| (1.0 - along + along * looseness(group) / loosest).recip();
        let sum = |term: &dyn Fn(usize) -> f64| {
            (0..members.len()).map(|group| members[group].share * grip(group) * term(group)).sum::<f64>()
        };
        let centre = sum(&|group| members[group].rate) / sum(&|_| 1.0);
        let rate = |(group, member): (usize, &Member)| {
            if member.is_constant() {
                member.rate
            } else {
                centre + (1.0 - along) * grip(group) * (member.rate - centre)
            }
        };
        members.iter().enumerate().map(rate).collect()
    }

    /// Distances from the lowest rate fall when every rate is pressed down, and the floor rises to balance that.
    fn towards_lowest(&self, along: f64) -> Vec<f64> {
        let members = &self.groups.members;
        let pressed = |force: f64| {
            members.iter().zip(&self.variances).map(move |(member, variance)| member.rate - force * variance)
        };
        let precision = self.variances.iter().map(|variance| variance.recip()).sum::<f64>();
        let centre =
            members.iter().zip(&self.variances).map(|(member, variance)| member.rate / variance).sum::<f64>()
                / precision;
        let flattening =
            members.iter().zip(&self.variances).map(|(member, variance)| (member.rate - centre) / variance);
        let force = along.powi(2) * flattening.fold(0.0, f64::max);
        let mut rising: Vec<(f64, f64)> =
            pressed(force).zip(self.variances.iter().map(|variance| variance.recip())).collect();
        rising.sort_by(|a, b| a.0.total_cmp(&b.0));
        let floor =
            if along < 1.0 { water_level(rising.into_iter(), force * members.len() as f64) } else { centre };
        let rate = |(member, pressed): (&Member, f64)| match member.is_constant() {
            true => member.rate,
            false if along < 1.0 => pressed.max(floor),
            false => floor,
        };
        members.iter().zip(pressed(force)).map(rate).collect()
    }

    /// Distances from a reference all lose the same number of standard errors, until they are zero.
    fn towards_reference(&self, along: f64, reference: usize) -> Vec<f64> {
        let (members, base) = (&self.groups.members, self.groups.members[reference].rate);
        let se = |group: usize| (self.variances[group] + self.variances[reference]).sqrt();
        let farthest = (0..members.len())
            .map(|group| (members[group].rate - base).abs() / se(group))
            .fold(0.0, f64::max);
        let distance = |group: usize| {
            if along < 1.0 {
                ((members[group].rate - base).abs() - along.powi(2) * farthest * se(group)).max(0.0)
            } else {
                0.0
            }
        };
        let rate = |(group, member): (usize, &Member)| {
            if member.is_constant() {
                member.rate
            } else {
                base + distance(group).copysign(member.rate - base)
            }
        };
        members.iter().enumerate().map(rate).collect()
    }
}
