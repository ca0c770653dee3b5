//! Asks for memory ahead of work that would abort the process if it ran out.

pub fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|it| trial.try_reserve_exact(it).is_ok());
    std::hint::black_box(trial);
    is_granted
}
