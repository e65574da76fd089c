import { Ladder } from './ladder.js';
import type { Level, Queued } from './level.js';

class Appointment<Subject> implements Queued<Appointment<Subject>> {
  level: Level<this> | null = null;
  ahead: this | null = null;
  behind: this | null = null;

  constructor(readonly subject: Subject) {}
}

/** Subjects that fall due when a time or a price reaches their key. */
export class Timetable<Subject extends { readonly id: number }> {
  private readonly ladder: Ladder<Appointment<Subject>>;
  private readonly appointments = new Map<Subject, Appointment<Subject>>();

  constructor(private readonly dueWhen: 'rising' | 'falling') {
    this.ladder = new Ladder(dueWhen === 'rising' ? 'lowest' : 'highest');
  }

  get nextKey(): number | null {
    return this.ladder.best?.key ?? null;
  }

  set(subject: Subject, key: number): void {
    this.delete(subject);
    const appointment = new Appointment(subject);
    this.ladder.add(key, appointment);
    this.appointments.set(subject, appointment);
  }

  delete(subject: Subject): void {
    const appointment = this.appointments.get(subject);
    if (appointment === undefined) return;
    this.ladder.remove(appointment);
    this.appointments.delete(subject);
  }

  /** Removes and returns all that is due at this value. By id, so that a restored timetable gives the same order. */
  takeDue(value: number): Subject[] {
    const due: Subject[] = [];
    for (let level = this.ladder.best; level?.first; level = this.ladder.best) {
      if (this.dueWhen === 'rising' ? level.key > value : level.key < value) break;
      due.push(level.first.subject);
      this.delete(level.first.subject);
    }
    return due.sort((a, b) => a.id - b.id);
  }
}
