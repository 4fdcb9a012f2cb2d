/** What the pictures of integers, numbers and dates share. */
import { limitError } from '../../base/limits.ts';
import { queryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { BoundedCache } from '../values/bounded-cache.ts';
import { quote } from '../values/describe.ts';

/** Makes the error for a picture. `fault` continues "The picture ...". */
export type Refuse = (fault: string) => Error;

export function checkPictureLength(length: number): void {
  if (length > queryLimits.pictureLength) throw limitError('the length of a picture', queryLimits.pictureLength);
}

/** Reads each picture once, however many values it formats. */
export function pictureCache<Picture>(
  code: 'FODF1310' | 'FOFD1340',
  read: (picture: string, refuse: Refuse) => Picture,
): BoundedCache<Picture> {
  return new BoundedCache((picture) => {
    checkPictureLength(picture.length);
    return read(picture, (fault) => queryError(code, `The picture ${quote(picture)} ${fault}.`));
  });
}
