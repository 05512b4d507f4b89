//! The pairs that some markers stand for, with those that are due taken beyond the level.

use super::canvass::{Canvass, MOST_COLUMNS};
use super::cluster::Cluster;
use super::crew::Crew;
use super::finalists::FEW_TIES;
use super::meeting::Meeting;
use super::pace::Pace;
use super::queue::{Candidate, Rank, Stage};
use super::reserve::Reserved;
use super::scan::Scan;
use crate::Result;
use crate::data::Gram;
use crate::linalg::Stripe;

/// A cluster with a marker, and the clusters that it tracks its pairs with.
pub(super) trait Subject: Sync {
    fn slot(&self) -> usize;

    /// The cluster in its own slot, or in a partner's.
    fn cluster(&self, slot: usize) -> &Cluster;

    /// See [`Stage::Unlisted`].
    fn marker(&self) -> (Rank, u32);

    fn scan(&self, read: &mut dyn FnMut(Scan<'_>) -> Result<()>) -> Result<()>;
}

/// What takes the place of a marker.
#[derive(Default)]
pub(super) struct Listing {
    pub candidates: Vec<Candidate>,
    /// After a canvass, the pairs that have their tight bounds.
    pub behind: Option<Vec<Reserved>>,
    /// What each cheap bound that was due has gained.
    pub gains: Vec<f64>,
}

/// A subject's pairs while they are worked on.
struct Sheet<'s> {
    subject: &'s dyn Subject,
    stripe: &'s mut Stripe,
    listing: Listing,
    /// Those that are not far enough behind yet.
    open: Vec<(Meeting<'s>, Candidate)>,
}

/// Holds scratch space to reuse.
pub(super) struct Census<'g> {
    canvass: Canvass<'g>,
    stripes: Vec<Stripe>,
}

impl<'g> Census<'g> {
    pub fn new(gram: &'g Gram) -> Self {
        Self {
            canvass: Canvass::new(gram),
            stripes: Vec::new(),
        }
    }

    /// Of `subjects` among so many `clusters`.
    pub fn take(
        &mut self,
        subjects: &[&dyn Subject],
        (clusters, pace): (usize, Pace),
        crew: &Crew<'g>,
    ) -> Result<Vec<Listing>> {
        // Each stripe keeps the most room that it has needed.
        if self.stripes.iter().map(Stripe::room).sum::<usize>() > 2 * MOST_COLUMNS {
            self.stripes.clear();
        }
        if subjects.len() > self.stripes.len() {
            self.stripes.resize_with(subjects.len(), Stripe::default);
        }
        let sheet = |(&subject, stripe)| Sheet {
            subject,
            stripe,
            listing: Listing::default(),
            open: Vec::new(),
        };
        let mut sheets = Vec::from_iter(subjects.iter().zip(&mut self.stripes).map(sheet));
        let canvass = &self.canvass;
        crew.for_each(&mut sheets, subjects.len(), &|_, sheet| {
            let subject = sheet.subject;
            let too_many = canvass.pays_from(subject.cluster(subject.slot()), clusters, pace);
            subject.scan(&mut |scan| match scan.next_lists(
                subject.marker(),
                pace.horizon(),
                too_many,
            ) {
                Some(lists) => {
                    sheet.enter(&scan, lists);
                    Ok(())
                }
                None => sheet.canvass(&scan, canvass, pace),
            })
        })?;
        let mut open = Vec::new();
        for Sheet {
            stripe,
            listing,
            open: own,
            ..
        } in &mut sheets
        {
            let stripe = listing.behind.is_some().then_some(&**stripe);
            open.extend(own.iter_mut().map(|pair| (pair, stripe)));
        }
        let width = open.iter().map(|((meeting, _), _)| meeting.width()).sum();
        // After a canvass most end in a proof, and have no vector to keep.
        let are_many = open.iter().filter(|(_, stripe)| stripe.is_none()).count() > FEW_TIES;
        crew.share(
            &mut open,
            width,
            &|workspace, ((meeting, candidate), stripe)| {
                meeting.tighten(candidate, pace, *stripe, workspace)?;
                candidate.stage.lighten(are_many);
                Ok(())
            },
        )?;
        Ok(sheets.into_iter().map(Sheet::close).collect())
    }
}

impl<'s> Sheet<'s> {
    fn meeting(&self, scan: &Scan<'_>, partner: usize, overlap: f32) -> Meeting<'s> {
        Meeting {
            elder: self.subject.cluster(partner),
            younger: self.subject.cluster(self.subject.slot()),
            overlap: f64::from(overlap),
            losses: scan.losses,
        }
    }

    fn enter(&mut self, scan: &Scan<'_>, [urgent, next]: [Vec<Candidate>; 2]) {
        self.listing.candidates = next;
        for candidate in urgent {
            let partner = candidate.rank.pair.other_than(self.subject.slot());
            self.listing.gains.push(-candidate.rank.loss);
            self.open.push((
                self.meeting(scan, partner, scan.overlap_with(partner)),
                candidate,
            ));
        }
    }

    fn canvass(&mut self, scan: &Scan<'_>, canvass: &Canvass<'_>, pace: Pace) -> Result<()> {
        let (slot, (first, _)) = (self.subject.slot(), self.subject.marker());
        let mut meetings = Vec::with_capacity(scan.overlaps.len());
        let mut ranks = Vec::with_capacity(scan.overlaps.len());
        for (rank, overlap) in scan.all().filter(|(rank, _)| *rank >= first) {
            let meeting = self.meeting(scan, rank.pair.other_than(slot), overlap);
            if meeting.elder.vector().is_empty() {
                self.listing.candidates.push(Candidate {
                    rank,
                    stage: Stage::Cheap,
                });
            } else {
                meetings.push(meeting);
                ranks.push(rank);
            }
        }
        let bounds = canvass.run(self.subject.cluster(slot), &meetings, self.stripe)?;
        let behind = self.listing.behind.insert(Vec::with_capacity(ranks.len()));
        for ((meeting, cheap), (tight, forecast)) in meetings.into_iter().zip(ranks).zip(bounds) {
            let rank = Rank {
                loss: tight.max(cheap.loss),
                ..cheap
            };
            if rank.loss >= pace.wanted_of(cheap.loss) {
                behind.push(Reserved::new(
                    rank.loss,
                    forecast,
                    rank.pair.other_than(slot),
                ));
            } else {
                self.open.push((
                    meeting,
                    Candidate {
                        rank,
                        stage: Stage::Tight(forecast),
                    },
                ));
            }
        }
        Ok(())
    }

    fn close(self) -> Listing {
        let (mut listing, slot) = (self.listing, self.subject.slot());
        for (gain, (_, candidate)) in listing.gains.iter_mut().zip(&self.open) {
            *gain += candidate.rank.loss;
        }
        for (_, candidate) in self.open {
            let Rank { loss, pair } = candidate.rank;
            match (&mut listing.behind, &candidate.stage) {
                (Some(behind), &Stage::Tight(forecast)) => {
                    behind.push(Reserved::new(loss, forecast, pair.other_than(slot)))
                }
                _ => listing.candidates.push(candidate),
            }
        }
        listing
    }
}
